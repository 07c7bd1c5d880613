package dev.psdflux.stan;

import static dev.psdflux.stan.StanPrograms.load;
import static dev.psdflux.stan.StanPrograms.value;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each fault has a code, a place and a name. In these programs » marks the place. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FaultsTest {
  private static final String PARAMETER = "parameters { real p; }";

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          P model { p ~ normal(0, 1)» } # expected ';'
          P model { p ~ normal(»pp, 1); } # 'pp' is not declared
          P model { p ~ »nromal(0, 1); } # did you mean 'normal'
          P model { p ~ »normal(0); } # no supported form of 'normal_lpdf' takes (real, int)
          P model { target += »solve_it(p); } # 'solve_it' is not defined, or not supported
          P model { int n = »p; } # the value of 'n' must be int, but is real
          P model { real »p; } # 'p' is already declared
          P model { »p = 1; } # 'p' cannot be assigned to here
          P model { for (i in 1:2) »i = 1; } # 'i' cannot be assigned to here
          P model { target += [1]' »* [1]'; } # the operator * does not take vector and vector
          P model { target += p»[1]; } # 'p' is real, and cannot take 1 index
          P model { vector[2] v; target += v[»p]; } # an index of 'v' must be an int
          P model { vector[2] v; target += v»[3]; } # the index 3 is out of range for 'v'
          P model { vector[2] »v = [1]'; } # to 'v' of size [2]
          P model { vector[-1] »v; } # a size of 'v' is -1
          P model { [1, 2] ~ »normal([p, p, p], 1); } # normal_lpdf
          P model { target += »normal_rng(0, 1); } # 'normal_rng' may stand only in
          P model { »break; } # only in a loop
          P model { if (»[p]) target += 1; } # a condition must be a number
          P model { target += 1 »/ 0; } # an int is divided by 0
          P model { target += 2147483647 »+ 1; } # past 2^31
          P model { p ~ normal(0, 1); -1 ~ »poisson(exp(p)); } # no finite density
          P model { -1 ~ »normal(p, 1) T[0, ]; } # the value -1 is outside
          P model { »complex z; } # complex
          P model { »tuple(real, int) t; } # tuple
          P generated quantities { »target += p; } # may stand only in model
          P generated quantities { vector[»poisson_rng(3)] g; } # cannot call 'poisson_rng'
          P generated quantities { int n = 1; vector[»n] g; } # 'n' is not data
          P generated quantities { real »logWeight = 1; } # logWeight
          parameters { int »n; } # 'n' cannot be an int
          parameters { real<lower=2, upper=1> »p; } # the lower bound of 'p', 2
          transformed data { »reject("n is ", 3); } P # n is 3
          transformed data { vector<upper=1>[2] »v = [1, 2]'; } P # 'v[2]' is 2, but must be at most 1
          functions { real »f(real x); } P # 'f' has no body
          functions { real »f(int n) { if (n) return 1; } } P model { target += f(0); } # 'f' ends without
          functions { void f(int a, real b) {} void f(real a, int b) {} } P model { »f(1, 1); } # could mean
          data { real »sigam; } P # no 'sigam'; did you mean 'sigma'
          data { vector[3] »y; } P # 'y' is declared with size [3], but in the data it is with size [2]
          data { array[2] int »y; } P # 'y[2]' must be an int
          data { real<lower=0> »sigma; } P # 'sigma' is -1, but must be at least 0
          data { simplex[2] »y; } P # 'y'
          data { real »note; } P # in the data, 'note'
          """)
  void aWrongProgramIsABadProblem(String marked, String words) {
    assertFault(marked, ErrorCode.BAD_PROBLEM, words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      textBlock =
          """
          P model { »while (1) {} } # steps
          P model { »for (i in 1:2147483647) {} } # steps
          P model { real x = p; for (i in 1:30000) x = »sin(x); } # 20000 operations
          P model { vector[9] v = rep_vector(p, 9); while (1) »target += v; } # 20000 terms
          P model { vector[6000] v; target += {v + 1, v + 2, v »+ 3}; } # numbers in memory
          P model { vector[30000] »v; } # 20000 numbers in memory
          P model { matrix[100000, 100000] »m; } # 50000000 numbers
          P model { array[2000000000, 0] real a; target += a»[:]; } # numbers in memory
          functions { int f(int n) { return »f(n + 1); } } P model { target += f(1); } # 'f' nest past the limit of 200
          parameters { vector[40000000] »v; } # 'v' takes a sample past the limit of 100000 columns
          P generated quantities { vector[100000] »g; } # 'g' takes a sample past
          """)
  void aProgramPastALimitIsTooLarge(String marked, String words) {
    assertFault(marked, ErrorCode.TOO_LARGE, words);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{1, 2} ~ normal(p * x, 1);",
        "x ~ normal(p, 1);",
        "{0, 1} ~ bernoulli_logit(1 + p * x);",
        "{0, 1} ~ poisson(exp(p * x));",
        "{0, 1} ~ neg_binomial_2_log(p * x, 2);",
        "{0, 1} ~ bernoulli_logit_glm(to_matrix(x), 0, [p]');",
        "0 ~ normal(rep_matrix(x, 3000) * rep_vector(p, 3000), 1);"
      })
  void aNaNThatSpoilsEveryPointIsNamed(String statement) {
    String program =
        "data { vector[2] x; }" + PARAMETER + "model { p ~ normal(0, 1);\n" + statement + "}";
    assertThat(faultOf(() -> load(program, "{\"x\": [1, NaN]}")))
        .hasMessageContainingAll("line 2", "NaN at 'x[2]'");
  }

  @Test
  void aNaNThatSomePointsAvoidIsNoFault() {
    String model = "model { target += log(p); if (p > 5) x ~ normal(p, 1); }";
    assertThat(value(load("data { real x; }" + PARAMETER + model, "{\"x\": NaN}"), 1)).isZero();
  }

  @Test
  void memoryThatIsGivenBackDoesNotCount() {
    String functions = "functions { vector same(vector v) { return v; } }";
    String model =
        "model { for (i in 1:9) { vector[3000] v = rep_vector(1, 3000); target += p * same(v + 1)[1]; } }";
    assertThat(value(load(functions + PARAMETER + model), 1)).isEqualTo(18);
  }

  @Test
  void aLongArrayOfEmptyVectorsCostsNothing() {
    StanProgram program = load("parameters { real p; array[2000000000] ordered[0] none; }");
    assertThat(program.outputs().pointOf(new double[] {3}).orElseThrow()).containsExactly(3);
  }

  @Test
  void deepNestingIsTooLarge() {
    for (String deep :
        new String[] {"{".repeat(9999), "target += " + "(".repeat(9999), "if (p) ".repeat(9999)}) {
      PsdFluxException fault = faultOf(() -> load(PARAMETER + "model {" + deep));
      assertThat(fault.code()).isEqualTo(ErrorCode.TOO_LARGE);
      assertThat(fault).hasMessageContaining("64");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      textBlock =
          """
          if (p > 0) fatal_error("p is ", p); # BAD_DENSITY # the program stops: p is 0.5
          vector[1] v; if (p > 0) v[2] = 1; # BAD_DENSITY # out of range for 'v'
          while (p > 0) {} # TOO_LARGE # steps
          """)
  void aFaultAtSomePointsNamesThePoint(String model, ErrorCode code, String words) {
    StanProgram program = load(PARAMETER + "model {" + model + "}");
    assertThat(value(program, -0.5)).isZero();
    PsdFluxException fault = faultOf(() -> value(program, 0.5));
    assertThat(fault.code()).isEqualTo(code);
    assertThat(fault).hasMessageContainingAll("line 1, column", words, "p = 0.5");
  }

  private static void assertFault(String marked, ErrorCode code, String words) {
    String line = marked.replaceAll("\\bP\\b", PARAMETER);
    String data = "{\"y\": [1, 2.5], \"sigma\": -1, \"note\": \"text\"}";
    PsdFluxException fault = faultOf(() -> load("// first\n" + line.replace("»", ""), data));
    assertThat(fault.getMessage().lines().findFirst().orElseThrow())
        .startsWith("p.stan, line 2, column " + (line.indexOf('»') + 1) + ": ")
        .contains(words);
    assertThat(fault.code()).isEqualTo(code);
  }

  private static PsdFluxException faultOf(Runnable work) {
    PsdFluxException fault = catchThrowableOfType(PsdFluxException.class, work::run);
    assertThat(fault).isNotNull();
    return fault;
  }
}
