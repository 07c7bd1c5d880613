package dev.psdflux.stan;

import static dev.psdflux.stan.RandomPrograms.forms;
import static dev.psdflux.stan.StanPrograms.gradient;
import static dev.psdflux.stan.StanPrograms.load;
import static dev.psdflux.stan.StanPrograms.value;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** One graph for all points must agree with running the program afresh at each. */
class IfConversionTest {
  private static final int PROGRAMS = Integer.getInteger("programs", 60);
  private static final Map<String, List<String>> RULES =
      Map.of(
          "real",
          forms(
              """
              x ¦ v[$index] ¦ a ¦ b ¦ 0.3 ¦ sin($real + $real) ¦ cos($real) * $real
              ($test ? $real : $real) ¦ (x > 0 ? log(x) : a) ¦ k[$index] / 2
              """),
          "index",
          forms("2 ¦ 1 + (a > 0) ¦ 3 ¦ k[$index] ¦ ($test ? 3 : $index) ¦ 1 + n % 3"),
          "test",
          forms(
              """
              a > 0.1 ¦ b < x ¦ $real > 0.21 ¦ ($test && $test) ¦ ($test || $test) ¦ !($test)
              $index == 2
              """),
          "step",
          forms(
              """
              x = $real; ¦ v[$index] += $real; ¦ n += 1; ¦ k[$index] = $index; ¦ target += $real;
              $real ~ normal(a, 2); ¦ v = v[{3, 1, 2}]; ¦ { real t@ = $real; $step x += t@; }
              if ($test) { $step $step } ¦ if ($test) { $step } else { $step }
              if ($test) { $step $exit } ¦ for (i@ in 1:3) { $turn $turn x += 0.1 * i@; }
              if (b > 0) 1 ~ normal(x, b); ¦ if (a > 1 && $test) reject("no");
              """),
          "turn",
          forms(
              """
              $step ¦ if ($test) break; ¦ if ($test) continue; ¦ if ($test) { $turn } else { $turn }
              if ($test) { $step break; } else { $step continue; }
              """),
          "exit",
          forms("return v; ¦ return v * $real;"));
  private static final String PROGRAM =
      """
      functions {
        vector f_lp(real a, real b) {
          real x = a * b; vector[3] v = [a, b, 1]'; array[3] int k = {2, 3, 1}; int n = 0;
          $step $step for (i in 1:2) { $turn $turn } $step
          return v + x + n;
        }
      }
      parameters { real a; real b; }
      model { target += [1, 2, 3] * f_lp(a, b); if (a < b) target += f_lp(b, a); LOOP }
      """;

  @Test
  void branchesOnParametersGiveTheSameValuesAndGradients() {
    int finite = 0;
    for (int seed = 0; seed < PROGRAMS; seed++) {
      Random random = new Random(seed);
      String text = new RandomPrograms(RULES, random).expand(PROGRAM, 4);
      StanProgram compiled = load(text.replace("LOOP", ""));
      StanProgram afresh = load(text.replace("LOOP", "while (a > 99) reject(\"far\");"));
      assertThat(compiled.isCompiled()).as(text).isTrue();
      assertThat(afresh.isCompiled()).isFalse();
      for (int trial = 0; trial < 6; trial++) {
        double[] point = {random.nextGaussian(), random.nextGaussian()};
        double expected = value(afresh, point);
        double slack = Double.isFinite(expected) ? 1e-9 * (1 + Math.abs(expected)) : 0;
        assertThat(value(compiled, point)).as(text).isCloseTo(expected, within(slack));
        if (Double.isFinite(expected)) {
          finite++;
          assertThat(gradient(compiled, point))
              .as(text)
              .containsExactly(gradient(afresh, point), within(1e3 * slack));
        }
      }
    }
    assertThat(finite).isBetween(3 * PROGRAMS, 6 * PROGRAMS - 1);
  }
}
