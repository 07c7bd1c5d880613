package dev.psdflux.server;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Model;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.server.config.ServerConfig;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;

/** One family, fitted once for all the tests of the server and its client. */
public final class Families {
  public static final Model MODEL = fit();

  private static final SampleStreams STREAMS = new SampleStreams(MODEL);

  private Families() {}

  /** Starts a server that has the family as f. Port 0 is any free one. */
  public static StreamServer serve(int port) {
    return StreamServer.start(
        ServerConfig.DEFAULT.with("127.0.0.1", port, Optional.empty(), Optional.empty()),
        Map.of("f", MODEL));
  }

  /** Returns the samples that the library gives at this value, one after another. */
  public static double[] samples(double m, SampleOptions options, long start, int count) {
    return STREAMS
        .given(m)
        .batches(options.withStart(start).withLimit(count))
        .toStream()
        .flatMapToDouble(batch -> Arrays.stream(batch.values()))
        .toArray();
  }

  private static Model fit() {
    Problem problem = ProblemReader.parse(Servers.FAMILY, ProblemLimits.DEFAULT);
    return ModelFile.decode(
        ModelFile.encode(Fitter.fitModel(problem.density(), problem.options()).block()));
  }
}
