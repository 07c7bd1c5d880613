package dev.psdflux.bench;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Writes Stan programs with seeded data of any size, for the benchmarks. */
final class MadeUpPrograms {
  private final Path folder;
  private final Random random = new Random(1);

  MadeUpPrograms(Path root) throws IOException {
    folder = Files.createDirectories(root.resolve("target/programs"));
  }

  /** A logistic regression on two predictors, no two of whose rows are alike. */
  StanFiles regression(int rows) throws IOException {
    double[] x = normals(rows);
    double[] w = normals(rows);
    return write(
        "regression",
        """
        data { int N; vector[N] x; vector[N] w; array[N] int y; }
        parameters { vector[3] b; }
        model { b ~ normal(0, 3); y ~ bernoulli_logit(b[1] + b[2] * x + b[3] * w); }
        """,
        Map.of(
            "N",
            rows,
            "x",
            x,
            "w",
            w,
            "y",
            whole(rows, i -> random.nextDouble() * (1 + Math.exp(w[i] - x[i])) < 1 ? 1 : 0)));
  }

  /** Varying intercepts, with five rows in each group. */
  StanFiles groups(int groups) throws IOException {
    double[] effects = normals(groups);
    double[] y =
        IntStream.range(0, 5 * groups)
            .mapToDouble(i -> effects[i / 5] + random.nextGaussian())
            .toArray();
    return write(
        "groups",
        """
        data { int J; array[5 * J] int g; vector[5 * J] y; }
        parameters { real mu; real<lower=0> s; real<lower=0> e; vector[J] a; }
        model { mu ~ normal(0, 5); s ~ normal(0, 2); e ~ normal(0, 2); a ~ normal(mu, s); y ~ normal(a[g], e); }
        """,
        Map.of("J", groups, "g", whole(y.length, i -> 1 + Math.floorDiv(i, 5)), "y", y));
  }

  /** Small counts whose log rate walks at random. Given its step, that is still far from normal. */
  StanFiles counts(int times) throws IOException {
    double[] level = new double[times];
    Arrays.setAll(level, t -> t == 0 ? 0 : 0.9 * level[t - 1] + 0.4 * random.nextGaussian());
    return write(
        "counts",
        """
        data { int T; array[T] int y; }
        parameters { real<lower=0> s; vector[T] x; }
        model { s ~ normal(0, 1); x[1] ~ normal(0, 2); x[2:T] ~ normal(x[1:(T - 1)], s); y ~ poisson_log(x); }
        """,
        Map.of(
            "T",
            times,
            "y",
            whole(
                times,
                t ->
                    IntStream.range(0, 1000)
                        .filter(unused -> 1000 * random.nextDouble() < Math.exp(level[t]))
                        .count())));
  }

  private double[] normals(int count) {
    return DoubleStream.generate(random::nextGaussian).limit(count).toArray();
  }

  private static int[] whole(int count, IntToDoubleFunction value) {
    return IntStream.range(0, count).map(i -> (int) value.applyAsDouble(i)).toArray();
  }

  private StanFiles write(String name, String program, Map<String, Object> data)
      throws IOException {
    return new StanFiles(
        Files.writeString(folder.resolve(name + ".stan"), program),
        Files.writeString(
            folder.resolve(name + ".json"), new ObjectMapper().writeValueAsString(data)));
  }
}
