package dev.psdflux.stan;

import static dev.psdflux.stan.RandomPrograms.forms;
import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Random programs and data must load or end in a coded error. -Dprograms=N tries more. */
class LoweringFuzzTest {
  private static final int PROGRAMS = Integer.getInteger("programs", 500);
  private static final Pattern TOKEN = Pattern.compile("\"[^\"]*\"|[\\w.]+|[-+*/<>=!]=|\\S");
  private static final String FRAME =
      """
      functions {
        real f(real x, int n) { if (n <= 0) return x; return f(x * x, n - 1); }
        vector rhs(real t, vector y) { return -y; }
        real own_lpdf(real y, real mean) { return -square(y - mean); }
      }
      data { int N; array[N] int k; vector[N] y; matrix[N, N] X; }
      parameters { real a; vector[N] v; %s }
      %s { real x = a; int n = N; vector[N] w = v; matrix[N, N] M = X; %s }
      """;
  private static final String DATA =
      "{\"N\": 2, \"k\": [2, 1], \"y\": [0.25, 0.75], \"X\": [[2, 1], [1, 2]]}";
  private static final Map<String, List<String>> RULES =
      Map.ofEntries(
          rule("size", "N ¦ 1 ¦ 2 ¦ 3 ¦ 0 ¦ N ¦ -1 ¦ 70 ¦ 2000000000"),
          rule("int", "n ¦ 1 ¦ $size ¦ k[$int] ¦ ($real > 0) ¦ ($int $op $int) ¦ ($int % $int)"),
          rule("op", "+ ¦ - ¦ * ¦ /"),
          rule(
              "real",
              """
              x ¦ 0.5 ¦ a ¦ $int ¦ ($real $op $real) ¦ $vector[$int] ¦ f($real, $int) ¦ 1e308
              not_a_number() ¦ negative_infinity() ¦ ($real ? $real : $real) ¦ $real ^ $real
              """),
          rule(
              "vector",
              """
              w ¦ y ¦ v ¦ $vector[$range] ¦ rep_vector($real, $int) ¦ ($matrix * $vector)
              [$real, $real]' ¦ $matrix[$range, $int] ¦ ($real > 0 ? $vector : $vector) ¦ y[2:1]
              """),
          rule(
              "matrix",
              """
              M ¦ X ¦ $matrix[$range, $range] ¦ rep_matrix($real, $int, $int) ¦ (v * v' + X)
              $matrix' ¦ ($matrix $op $matrix) ¦ X[2:1] ¦ X[2:1, 2:1]
              """),
          rule("ints", "k ¦ {$int} ¦ {$int, $int} ¦ k[$range] ¦ k[2:1]"),
          rule("range", ": ¦ k ¦ $int:$int ¦ $int: ¦ $ints"),
          rule(
              "any",
              """
              $real ¦ $vector ¦ $int ¦ $matrix ¦ $ints ¦ $vector' ¦ {$vector, $vector}
              to_array_1d($vector) ¦ {$any}
              """),
          rule(
              "type",
              """
              real ¦ vector[$size] ¦ real<lower=a, upper=2> ¦ vector<lower=v>[$size] ¦ int<lower=0>
              row_vector<offset=a, multiplier=2>[$size] ¦ matrix[$size, $size] ¦ simplex[$size]
              ordered[$size] ¦ unit_vector[$size] ¦ corr_matrix[$size] ¦ cov_matrix[$size]
              cholesky_factor_cov[$size, $size] ¦ cholesky_factor_corr[$size]
              sum_to_zero_vector[$size] ¦ row_stochastic_matrix[$size, $size]
              """),
          rule("declare", "$type d@; ¦ array[$size] $type d@; ¦ real d@; ¦ real<lower=0> d@;"),
          rule("block", "model ¦ generated quantities"),
          rule(
              "step",
              """
              x = $real; ¦ w = $vector; ¦ n = $int; ¦ w[$range] = $vector; ¦ w[$int] *= $real;
              M[$range, $int] = $vector; ¦ M = $matrix; ¦ if ($real) { $step } else { $step }
              for (i@ in $int:$int) { $step if ($real) break; } ¦ for (e@ in $vector) { $step }
              while ($real > 1) { x /= 2; $step } ¦ target += $any; ¦ if (a > 1) reject($any);
              $any ~ normal($any, $real) T[$real, $real]; ¦ $ints ~ poisson($real) T[$int, ];
              $real ~ own($real); ¦ { vector[$int] t@ = $vector; } ¦ n = poisson_rng($real);
              w = ode_rk45(rhs, $vector, 0, {$real})[1];
              """));

  @Test
  void programsFromAGrammar() {
    assertCoded(random -> new String[] {generated(random), DATA}, PROGRAMS / 10);
  }

  @Test
  void mutatedProgramsAndData() {
    assertCoded(
        random ->
            random.nextBoolean()
                ? new String[] {mutated(generated(random), random), DATA}
                : new String[] {generated(random), mutated(DATA, random)},
        PROGRAMS / 200);
  }

  @Test
  void callsOfEveryFunctionWithAwkwardArguments() {
    List<String> signatures =
        Builtins.signatures().values().stream().flatMap(List::stream).toList();
    assertCoded(
        random -> {
          String signature = signatures.get(random.nextInt(signatures.size()));
          int open = signature.indexOf('(');
          String name = signature.substring(signature.lastIndexOf(' ', open) + 1, open);
          String arguments =
              Arrays.stream(signature.substring(open + 1, signature.length() - 1).split(", "))
                  .map(parameter -> argument(parameter, random))
                  .collect(Collectors.joining(", "));
          boolean density = name.matches(".*_(lpdf|lpmf|lcdf|lccdf|cdf)");
          String call = name + "(" + (density ? arguments.replaceFirst(",", "|") : arguments) + ")";
          String text =
              name.endsWith("_rng")
                  ? FRAME.formatted("", "generated quantities", "print(" + call + ");")
                  : FRAME.formatted("", "model", "target += " + call + ";");
          return new String[] {new RandomPrograms(RULES, random).expand(text, 2), DATA};
        },
        PROGRAMS / 10);
  }

  private interface Generator {
    /** Returns a program and its data. */
    String[] next(Random random);
  }

  private static void assertCoded(Generator generator, int leastLoaded) {
    Map<String, String> crashes = new TreeMap<>();
    int loaded = 0;
    for (int seed = 0; seed < PROGRAMS; seed++) {
      Random random = new Random(seed * 0x9e3779b97f4a7c15L);
      String[] texts = generator.next(random);
      try {
        StanProgram program = StanPrograms.load(texts[0], texts[1]);
        loaded++;
        double[] point = random.doubles(program.coordinates().size()).toArray();
        assertThat(StanPrograms.value(program, point)).isNotNaN();
        StanPrograms.gradient(program, point);
        program.outputs().pointOf(StanPrograms.row(program, point));
      } catch (PsdFluxException coded) {
        assertThat(coded.code())
            .isIn(ErrorCode.BAD_PROBLEM, ErrorCode.TOO_LARGE, ErrorCode.BAD_DENSITY);
      } catch (RuntimeException crash) {
        crashes.putIfAbsent(
            crash.getClass() + Arrays.stream(crash.getStackTrace()).limit(7).toList().toString(),
            texts[0].substring(Math.max(0, texts[0].indexOf("parameters"))) + texts[1]);
      }
    }
    assertThat(crashes).isEmpty();
    assertThat(loaded).isBetween(leastLoaded, PROGRAMS - 1);
  }

  private static String generated(Random random) {
    return new RandomPrograms(RULES, random)
        .expand(FRAME.formatted("$declare", "$block", "$step $step"), 3);
  }

  private static String argument(String parameter, Random random) {
    String[] choices = parameter.replaceFirst(" \\w+$", "").split("\\|", -1);
    String type = choices[random.nextInt(choices.length)];
    return switch (type) {
      case "" -> "";
      case "int", "real", "vector", "matrix", "ints" -> "$" + type;
      case "reals" -> random.nextBoolean() ? "$real" : "$vector";
      case "vectors" -> random.nextBoolean() ? "$vector" : "{$vector}";
      case "row_vector" -> "$vector'";
      case "function" -> "rhs";
      case "array[] int" -> "$ints";
      case "array[] real" -> "to_array_1d($vector)";
      case "array[] vector" -> "rep_array($vector, $int)";
      default -> "$any";
    };
  }

  private static String mutated(String text, Random random) {
    List<String> tokens =
        new ArrayList<>(TOKEN.matcher(text).results().map(MatchResult::group).toList());
    int at = random.nextInt(tokens.size());
    String other = tokens.get(random.nextInt(tokens.size()));
    switch (random.nextInt(4)) {
      case 0 -> tokens.remove(at);
      case 1 -> tokens.add(at, other);
      case 2 -> tokens.set(at, other);
      default -> {
        // A word for a word keeps the syntax, and so reaches the later stages.
        List<String> words = tokens.stream().filter(token -> token.matches("[\\w.]+")).toList();
        tokens.set(
            tokens.lastIndexOf(words.get(at % words.size())),
            words.get(random.nextInt(words.size())));
      }
    }
    return String.join(" ", tokens);
  }

  private static Map.Entry<String, List<String>> rule(String name, String text) {
    return Map.entry(name, forms(text));
  }
}
