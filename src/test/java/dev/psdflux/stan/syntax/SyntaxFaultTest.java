package dev.psdflux.stan.syntax;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.source.SourceException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SyntaxFaultTest {
  private static final int DEPTH = 50;
  private static final String PROGRAM =
      """
      functions { real f(data real[] a, array[,] int b); void g(vector v) { print("v", v'); } }
      data { int<lower=0> N; real y[N]; array[N, 2] simplex[3] s, t; }
      #include "more.stan"
      parameters { vector<offset=1., multiplier=.5e1>[N] b; } // note
      model {
        for (i in 1:N) if (!y[i]) continue; else if (i %/% 2) y[i] ~ d(b[:i], {1}) T[0, ];
        while (0) profile("p") { target += -b[1] ^ 2 + (N ? f(y | [1, 2]) : target()); } /* c */
      }
      generated quantities { real z; z <- 1_0; b[2:] .*= b; }
      """;

  // The dollar sign marks where the fault must be reported.
  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
          data { int N$ real y; }             @ expected ';' after 'N', but found 'real'
          data { int N; $model { }            @ '}' to close an earlier block, but found 'model'
          model { x = 1;$                     @ but found the end of the program
          model {} $data {}                   @ 'data' block must come before 'model'
          data {} $data {}                    @ a second 'data' block
          $parameter {}                       @ expected a block (functions, data,
          data { int N $= 1; }                @ 'N' cannot be given a value
          data { $N = 1; }                    @ only declarations
          data { real $for; }                 @ 'for', which is a reserved word
          data { real $lp__; }                @ ends in __
          data { matrix$[2] m; }              @ expected 2 sizes for 'matrix', but found 1
          data { int<$offset=1> n; }          @ expected 'lower' or 'upper'
          data { real<lower=0, $offset=1> x; } @ expected 'upper'
          data { array[2] real x$[3]; }       @ already given the sizes
          data { array[2] $complex z; }       @ complex numbers are not supported
          data { $tuple(int, real) t; }       @ tuples are not supported
          functions { $complex f() {} }       @ complex numbers are not supported
          functions { void f(vector[$3] v); } @ no sizes
          model { x = $2i; }                  @ complex numbers are not supported
          model { x = t$.1; }                 @ tuples are not supported
          model { x = (1$, 2); }              @ tuples are not supported
          model { $real<lower=0> x; }         @ local variable cannot be constrained
          model { $simplex[2] x; }            @ local variable cannot be constrained
          model { $double x; }                @ found 'double' and then 'x'
          model { x = $2147483648; }          @ past the largest int
          model { x = 1 + $; }                @ expected an expression, but found ';'
          model { x = f($"a"); }              @ but found a string
          model { x = f(a, b $| c); }         @ expected ',' or ')', but found '|'
          model { x + 1$; }                   @ expected '~' or an assignment
          model { f(x) $= 1; }                @ expected a variable
          model { target $= 1; }              @ target +=
          model { x = $−1; }                  @ U+2212 (MINUS SIGN); write a plain -
          model { print($“a”); }              @ write a plain "
          model { real $σ; }                  @ only ASCII letters
          model { print($"a); }               @ never closed
          model { $/* x }                     @ never closed
          model { $#include a }               @ #include is not allowed
          """)
  void aFaultIsNamedAtItsPlace(String marked, String message) {
    assertThatThrownBy(() -> StanParser.parse(marked.replace("$", ""), DEPTH))
        .hasMessageContaining(message)
        .isInstanceOfSatisfying(
            SourceException.class,
            fault -> {
              assertThat(fault.code()).isEqualTo(ErrorCode.BAD_PROBLEM);
              assertThat(fault.offset()).isEqualTo(marked.indexOf('$'));
            });
  }

  @Test
  void everyKindOfNestingIsLimited() {
    for (String pair : List.of("(@)", "f(@)", "a[@]", "{@}", "[@]", "-@", "a^@", "a?b:@")) {
      String[] ends = pair.split("@", -1);
      assertLimit(DEPTH - 2, n -> "x = " + ends[0].repeat(n) + "1" + ends[1].repeat(n) + ";");
    }
    assertLimit(DEPTH, n -> "{".repeat(n) + "}".repeat(n));
    assertLimit(DEPTH - 1, n -> "if (a) ".repeat(n) + ";");
  }

  @Test
  void chainsAreLimitedAlongAPathAndNotInTotal() {
    int most = ExpressionParser.MOST_LINKS;
    String half = "a" + "+a".repeat(most / 2);
    assertLimit(most, n -> "x = a" + "+a".repeat(n) + ";");
    assertLimit(most, n -> "x = a" + "'".repeat(n) + ";");
    assertLimit(most, n -> "if (a) ;" + "else if (a) ;".repeat(n));
    assertLimit(most / 2, n -> "x = f(" + half + ", " + half + ", a)" + "*a".repeat(n) + ";");
    assertLimit(
        most / 2,
        n -> ("if (a) ;" + "else if (a) ;".repeat(n) + "else x = " + half + ";").repeat(2));
  }

  @Test
  void mutatedTokensEndOnlyInCodedErrors() {
    SplittableRandom random = new SplittableRandom(1);
    List<String> tokens = List.of(PROGRAM.split("(?<=\\W)|(?=\\W)", -1));
    fuzz(
        program -> {
          List<String> mutant = new ArrayList<>(tokens);
          for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int at = random.nextInt(mutant.size());
            switch (random.nextInt(4)) {
              case 0 -> mutant.remove(at);
              case 1 -> mutant.add(at, tokens.get(random.nextInt(tokens.size())));
              case 2 -> mutant.set(at, mutant.get(at).repeat(random.nextInt(200)));
              default -> Collections.swap(mutant, at, random.nextInt(mutant.size()));
            }
          }
          return String.join("", mutant);
        });
  }

  @Test
  void mutatedBytesEndOnlyInCodedErrors() {
    SplittableRandom random = new SplittableRandom(2);
    fuzz(
        program -> {
          byte[] bytes = program.getBytes(StandardCharsets.UTF_8);
          bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(160);
          int length = random.nextBoolean() ? bytes.length : random.nextInt(bytes.length);
          return new String(bytes, 0, length, StandardCharsets.UTF_8);
        });
  }

  private static void fuzz(UnaryOperator<String> mutate) {
    int tries = 3_000;
    int parsed = 0;
    for (int i = 0; i < tries; i++) {
      try {
        Source source = Source.withIncludes("m.stan", mutate.apply(PROGRAM), file -> "// none");
        try {
          StanParser.parse(source.text(), DEPTH);
          parsed++;
        } catch (SourceException fault) {
          assertThat(fault.offset()).isBetween(0, source.text().length());
          throw source.locate(fault);
        }
      } catch (PsdFluxException coded) {
        assertThat(coded.code()).isIn(ErrorCode.BAD_PROBLEM, ErrorCode.TOO_LARGE);
        assertThat(coded.getMessage()).contains(", line ", ", column ");
      }
    }
    assertThat(parsed).as("mutants that still parse").isBetween(tries / 100, tries / 2);
  }

  private static void assertLimit(int most, IntFunction<String> statements) {
    assertThat(StanParser.parse("model {" + statements.apply(most) + "}", DEPTH).sections())
        .hasSize(1);
    assertThatThrownBy(() -> StanParser.parse("model {" + statements.apply(most + 1) + "}", DEPTH))
        .isInstanceOfSatisfying(
            SourceException.class,
            fault -> assertThat(fault.code()).isEqualTo(ErrorCode.TOO_LARGE));
  }
}
