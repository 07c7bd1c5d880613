package dev.psdflux.io.output;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/** The forms in which samples are written. */
public enum SampleFormat {
  /** A line of names, then a line of numbers for each sample. */
  CSV,
  /** A JSON object on a line for each sample. */
  JSONL,
  /** A NumPy array with a row for each sample. */
  NPY,
  /** Bare little-endian doubles, row by row. */
  F64,
  /** CSV with the comments and first columns that the readers of CmdStan's output need. */
  STAN_CSV;

  /** Returns the format that a file's extension names, or else CSV. */
  public static SampleFormat ofFileName(String name) {
    String upper = name.toUpperCase(Locale.ROOT);
    for (SampleFormat format : values()) {
      if (upper.endsWith("." + format.name())) {
        return format;
      }
    }
    return upper.endsWith(".NDJSON") ? JSONL : CSV;
  }

  /** Returns whether the format is text. */
  public boolean isText() {
    return this == CSV || this == JSONL || this == STAN_CSV;
  }

  /** Fails with {@code bad-request} if the format cannot hold a stream with these options. */
  public void check(SampleOptions options) {
    checkLength(options.limit());
    if (this == STAN_CSV && options.correction() == SampleOptions.Correction.WEIGHT) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "Stan's readers would ignore the weights, so stan-csv cannot hold them; correct with"
              + " reject, or use csv");
    }
  }

  private void checkLength(OptionalLong count) {
    if (this == NPY && count.isEmpty()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "an npy file starts with its number of samples, so it needs -n; use f64 for an endless"
              + " binary stream");
    }
    if (this == STAN_CSV && count.isEmpty()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "a stan-csv file starts with its number of samples, so it needs -n; use csv for an"
              + " endless stream");
    }
  }

  /** Returns how many samples a stream has: its limit, unless the last index comes first. */
  public static OptionalLong length(SampleOptions options) {
    long afterFirst = Long.MAX_VALUE - options.start();
    return options.limit().orElse(0) > afterFirst
        ? OptionalLong.of(afterFirst + 1)
        : options.limit();
  }

  /** Returns the encoder for a stream with these columns and options. */
  public SampleEncoder encoder(List<String> columns, SampleOptions options) {
    check(options);
    return this == STAN_CSV
        ? new StanCsvEncoder(columns, options, length(options).orElseThrow())
        : encoder(columns, length(options));
  }

  /** Returns the encoder for a bare table of this length, if it has one. Stan's CSV is not one. */
  public SampleEncoder encoder(List<String> columns, OptionalLong count) {
    checkLength(count);
    return switch (this) {
      case CSV -> TextEncoder.csv(columns);
      case JSONL -> TextEncoder.jsonLines(columns);
      case NPY -> BinaryEncoder.npy(count.orElseThrow(), columns.size());
      case F64 -> BinaryEncoder.bare();
      case STAN_CSV -> throw new IllegalStateException("stan-csv needs the options of a stream");
    };
  }
}
