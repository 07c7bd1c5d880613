package dev.psdflux.stan;

import static dev.psdflux.stan.StanPrograms.load;
import static dev.psdflux.stan.StanPrograms.row;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What statements and expressions compute, on constants and on values that vary. */
class SemanticsTest {
  // `one` is 1 at the point that is tried. It is a literal in one run, and varies in the other.
  private static final String PROGRAM =
      """
      functions {
        real kind(int x) { return 1; }
        real kind(real x) { return 2; }
        real kind(array[] real x) { return 3; }
        real kind(int x, real y) { return 4; }
        real kind(real x, real y) { return 5; }
        real half(real x) { return x / 2; }
        real widened(int x) { return x; }
        int factorial(int n) { if (n <= 1) return 1; return n * factorial(n - 1); }
        int even(int n) { return n == 0 ? 1 : odd(n - 1); }
        int odd(int n) { return n == 0 ? 0 : even(n - 1); }
        vector same(vector v) { return v; }
        int first(vector v, real least) { for (i in 1:3) if (v[i] >= least) return i; return 0; }
        void early(int n) { if (n > 0) return; reject("late"); }
        int never() { reject("reached"); return 0; }
      }
      parameters { real p; }
      generated quantities {
        %s out;
        {
          int one = %s;
          vector[3] v = one * [10, 20, 30]';
          matrix[2, 3] m = one * [[1, 2, 3], [4, 5, 6]];
          array[3] int k = {3 * one, one, 2 * one};
          array[2] vector[3] a = {v, 2 * v};
          %s;
        }
      }
      """;

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          real # out = 7 * one / 2 # 3
          real # out = -7 * one / 2 # -3
          real # out = (7 * one) %/% -2 # -3
          real # out = -7 * one % 3 # -1
          real # out = 7 * one % -3 # 1
          real # out = 7.0 * one / 2 # 3.5
          real # out = one / 2 * 2.0 # 0
          real # out = 1.0 / (-one / 2) # Infinity
          real # out = -2 ^ (2 * one) # -4
          real # out = (-2) ^ (3 * one) # -8
          real # out = 2 ^ -one # 0.5
          real # out = one * 2 ^ 3 ^ 2 + 2 ^ (9 * one) - 512 # 512
          real # out = (one ? 1 : 2.0) / 2 # 0.5
          real # out = one ? 2 : 0 ? 3 : 4 # 2
          real # out = (3 > 2 > one) + 2 * (one == 1.0) + 4 * !one + 8 * (one != 2) # 10
          real # out = (one || never()) + 2 * (!one && never()) + (one ? 4 : never()) # 5
          real # real x = one * not_a_number(); out = (x < 1) + (x >= 1) + (x == x) + 2 * (x != x) # 2
          real # real x = one * not_a_number(); out = !x + 2 * (x && 1); if (x) out += 4 # 6
          real # out = {one, 2.5}[1] / 2 # 0.5
          real # int n = 7; n /= 2 * one; n *= 3; n -= 1; n += 2; out = n # 10
          real # out = half(one) + widened(one) / 4 # 0.75
          array[5] real # out = {kind(one), kind(1.0), kind(k), kind(1, one), kind(1.0, 1)} # 1 2 3 4 5
          real # out = factorial(5 * one) + even(6) + odd(6) # 121
          real # early(one); print("v is ", v); out = first(v, 15) + 10 * first(v, 35) # 2
          real # out = m[2, 3 * one] + m[one][2] + a[2, 3] + a[2][one] # 88
          row_vector[3] # out = m[2 * one] # 4 5 6
          vector[2] # out = m[:, 2 * one] # 2 5
          vector[2] # out = m[, 3] # 3 6
          vector[3] # out = v[k] # 30 10 20
          vector[2] # out = v[2 * one:] # 20 30
          vector[2] # out = v[:2] # 10 20
          real # out = rows(v[3:2]) + size(k[9:1]) # 0
          row_vector[3] # out = m[2, k] # 6 4 5
          matrix[2, 2] # out = m[{2, 1}, 2:3] # 5 2 6 3
          row_vector[3] # out = m[{2, 1}][1] # 4 5 6
          array[2] real # out = a[:, 2] # 20 40
          array[2] vector[2] # out = a[{2, 2}, {3, 1}] # 60 60 20 20
          array[3] int # out = k[k] # 2 3 1
          matrix[3, 2] # out = m' # 1 2 3 4 5 6
          vector[3] # v[2:3] = v[1:2]; out = v # 10 10 20
          vector[3] # v[k] = v; out = v # 20 30 10
          vector[3] # v = v[k]; out = v # 30 10 20
          vector[3] # v[{1, 1}] = [7, 8]'; out = v # 8 20 30
          vector[3] # v[2:3][one] = 0; out = v # 10 0 30
          vector[3] # out = same(v); v[1] = 0 # 10 20 30
          vector[3] # v[2:3] += v[1:2]; v .*= [1, 2, 3]'; v ./= [2, 2, 2]'; v /= 5; out = v # 1 6 15
          array[3] int # k[k] = {7, 8, 9}; out = k # 8 9 7
          array[3] int # k[k[2]] = 5; out = k # 5 1 2
          array[3] int # k[1] = one; k[k[1]] = 3; out = k # 3 1 2
          matrix[2, 3] # m[one] = m[2]; m[:, 3] = [0, 9]'; m[2, 1] = 7; out = m # 4 7 5 5 0 9
          array[2] vector[3] # a[:, one] = {1, 2}; a[2][2:] = [3, 4]'; out = a # 1 2 20 3 30 4
          real # out = 0; for (x in m) out = 10 * out + x # 142536
          real # out = 0; for (w in a) for (x in w) out += x # 180
          real # out = 0; for (i in 3:2) out += 1; for (i in one:1) out += 2 # 2
          real # out = 0; for (i in 1:9) { if (i == 2 * one) continue; if (i > 4 * one) break; out += i; } # 8
          real # out = 0; for (i in 1:2) for (j in 1:3) { if (j > one) break; out += i; } # 3
          real # out = one; while (out < 100) out *= 3 # 243
          real # if (!one) out = 1; else if (one) out = 2; else out = 3 # 2
          real # for (i in 1:2) { real x; if (i == one) x = 5; out = x; } # NaN
          real # profile("part") { out = one; } # 1
          """)
  void computes(String type, String statements, String expected) {
    double[] numbers = Arrays.stream(expected.split(" ")).mapToDouble(Double::valueOf).toArray();
    for (String one : new String[] {"1", "p > 0"}) {
      double[] row = row(load(PROGRAM.formatted(type, one, statements)), 0.5);
      assertThat(Arrays.copyOfRange(row, 1, row.length - 1)).as(one).isEqualTo(numbers);
    }
  }

  @Test
  void columnsHaveTheFirstIndexFastest() {
    StanProgram program =
        load(
            """
            parameters { array[2] row_vector[2] a; vector[0] none; real s; }
            transformed parameters { real t = a[1, 2]; { real hidden = 1; } }
            generated quantities { array[2] matrix[1, 2] g = {[a[1]], [a[2]]}; }
            """);
    assertThat(String.join(" ", program.outputs().names()))
        .isEqualTo("a.1.1 a.2.1 a.1.2 a.2.2 s t g.1.1.1 g.2.1.1 g.1.1.2 g.2.1.2");
    assertThat(program.outputs().parameterCount()).isEqualTo(5);
    assertThat(row(program, 1, 2, 3, 4, 5)).containsExactly(1, 2, 3, 4, 5, 3, 1, 2, 3, 4, 0);
  }

  @Test
  void dataAreReadWithTheLastIndexFastest() {
    StanProgram program =
        load(
            """
            data { int n; matrix[n, 3] m; array[n] vector[1] a; array[0] int none; real far; }
            transformed data { real d = m[1, 3] + a[2, 1]; }
            parameters { real p; }
            generated quantities { real g = d; real h = far; }
            """,
            """
            {"n": 2, "m": [[1, 2, 3], [4, 5, 6]], "a": [[10], [20]], "far": "-inf", "note": "x"}
            """);
    assertThat(row(program, 0)).containsExactly(0, 23, Double.NEGATIVE_INFINITY, 0);
    assertThat(program.data()).containsOnlyKeys("n", "m", "a", "far");
  }

  @Test
  void aFailedGeneratedQuantityMakesThemAllNaN() {
    for (String loop : new String[] {"", "while (h < p) h += 1;"}) {
      StanProgram program =
          load(
              "parameters { real p; } generated quantities { real<lower=0> g = p; real h = 2;"
                  + loop
                  + "}");
      assertThat(row(program, 1)).containsExactly(1, 1, 2, 0);
      assertThat(row(program, -1)).isEqualTo(new double[] {-1, Double.NaN, Double.NaN, 0});
    }
  }

  @Test
  void eachDrawIsFreshAndThoseOfTransformedDataAreFixed() {
    String text =
        """
        transformed data { real d = normal_rng(0, 1); real e = normal_rng(0, 1); }
        parameters { real p; }
        generated quantities { array[4] real g = {d, e, normal_rng(0, 1), normal_rng(0, 1)}; }
        """;
    double[] row = row(load(text), 0);
    assertThat(Arrays.copyOf(row, 5)).doesNotHaveDuplicates();
    assertThat(row(load(text), 0)).isEqualTo(row);
  }
}
