package dev.psdflux.io.output;

import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.text.NumberText;
import dev.psdflux.io.text.Values;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Writes the layout of CmdStan's fixed_param sampler, which alone has no step size, metric or tree
 * diagnostics to invent.
 */
final class StanCsvEncoder implements SampleEncoder {
  // The readers expect these lines, at these columns. A measured time would make equal streams
  // differ.
  private static final String TIMES =
      """
      #\s
      #  Elapsed Time: 0 seconds (Warm-up)
      #                nan seconds (Sampling)
      #                nan seconds (Total)
      #\s
      """;
  // The readers know no quoting, and take a name that ends in two underscores for a diagnostic.
  private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{M}\\p{N}_]++(?<!__)(\\.\\d++)*+");

  private final TextEncoder text;
  private final boolean hasLogDensity;

  StanCsvEncoder(List<String> columns, SampleOptions options, long count) {
    hasLogDensity = options.logDensity();
    List<String> names =
        columns.subList(0, columns.size() - (hasLogDensity ? 1 : 0)).stream()
            .map(StanCsvEncoder::dotted)
            .toList();
    // CmdStanPy fails without a metric, and RStan shows sampler_t as what made the draws. The seed
    // has a key of its own because older readers fail on one past 32 bits. RStan takes any line
    // that contains a key, such as the end of "within", for that setting.
    String comments =
        String.format(
            Locale.ROOT,
            """
            # Independent draws by psdflux, in the layout of CmdStan's fixed_param sampler.
            # No Markov chain was run, so accept_stat__ is 0. Times are not recorded.
            # lp__ is %s.
            # model = psdflux_model
            # method = sample
            #   sample
            #     num_samples = %d
            #     num_warmup = 0
            #     save_warmup = 0
            #     thin = 1
            #     algorithm = fixed_param
            #     metric = none
            # id = 1
            # sampler_t = psdflux
            # psdflux_seed = %d
            # psdflux_start = %d
            # psdflux_correct = %s
            """,
            hasLogDensity ? "the normalised log density being drawn from, with no Jacobian" : "0",
            count,
            options.seed(),
            options.start(),
            options.correction().name().toLowerCase(Locale.ROOT));
    List<String> prefixes = new ArrayList<>(hasLogDensity ? List.of("", ",0,") : List.of("0,0,"));
    prefixes.addAll(Collections.nCopies(names.size() - 1, ","));
    String header = comments + "lp__,accept_stat__," + String.join(",", names) + "\n";
    text = new TextEncoder(header, prefixes, "\n", StanCsvEncoder::digits);
  }

  @Override
  public byte[] header() {
    return text.header();
  }

  @Override
  public int room(Batch batch) {
    return text.room(batch);
  }

  @Override
  public int encode(Batch batch, byte[] out) {
    if (!hasLogDensity) {
      return text.encode(batch, out);
    }
    double[] values = batch.values();
    int width = batch.columns();
    double[] lastFirst = new double[batch.size() * width];
    for (int start = 0; start < lastFirst.length; start += width) {
      lastFirst[start] = values[start + width - 1];
      System.arraycopy(values, start, lastFirst, start + 1, width - 1);
    }
    return text.encode(lastFirst, batch.size(), out);
  }

  @Override
  public byte[] trailer() {
    return TIMES.getBytes(StandardCharsets.UTF_8);
  }

  /** Spells {@code b[2]} as {@code b.2}. */
  private static String dotted(String column) {
    String name = column.replaceFirst("\\[(\\d+)]$", ".$1");
    if (!NAME.matcher(name).matches()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "Stan's readers cannot take a column named " + Values.shown(column) + "; use csv");
    }
    return name;
  }

  private static String digits(double value) {
    if (!Double.isFinite(value)) {
      return Double.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
    }
    boolean whole = Double.compare(value, (int) value) == 0;
    return whole ? Integer.toString((int) value) : NumberText.plain(value);
  }
}
