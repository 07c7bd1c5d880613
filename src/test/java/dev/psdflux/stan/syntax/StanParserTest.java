package dev.psdflux.stan.syntax;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.stan.syntax.Tree.Section;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StanParserTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
          a - b - c             @ ((a - b) - c)
          a || b && c == d < e  @ (a || (b && (c == (d < e))))
          a != b >= c + d * e   @ (a != (b >= (c + (d * e))))
          a / b .* c % d ./ e   @ ((((a / b) .* c) % d) ./ e)
          a * b %/% c \\ d      @ (a * ((b %/% c) \\ d))
          -a \\ b               @ ((-a) \\ b)
          -a ^ b                @ (-(a ^ b))
          !a == +b              @ ((!a) == (+b))
          a ^ b .^ c ^ d        @ (a ^ (b .^ (c ^ d)))
          a ^ -b ^ c * d        @ ((a ^ (-(b ^ c))) * d)
          -a' .^ b'             @ (-(('a) .^ ('b)))
          a[1]'[2]              @ Indexed(('Indexed(a [Pick(1)])) [Pick(2)])
          a || b ? c : d ? e : f @ Conditional((a || b) c Conditional(d e f))
          a<-1                  @ (a < (-1))
          1. + .5 + 1e3 + 2.E-1 @ (((1.0 + 0.5) + 1000.0) + 0.2)
          1_000 + 1_0.2_5       @ (1000 + 10.25)
          2147483647            @ 2147483647
          1.*x1.*y              @ ((1.0 * x1) .* y)
          a[ , :, 1:, :2, 3:4]  @ Indexed(a [Slice(_ _) Slice(_ _) Slice(1 _) Slice(_ 2) Slice(3 4)])
          a[b ? 1 : 2 : 3]      @ Indexed(a [Slice(Conditional(b 1 2) 3)])
          {[1, 2], []}          @ ArrayLiteral([RowLiteral([1 2]) RowLiteral([])])
          f(y | a, b) + g(y |)  @ (Call(f [y a b]) + Call(g [y]))
          target() - get_lp()   @ (Call(target []) - Call(target []))
          """)
  void anExpressionGroupsAsInStan(String text, String tree) {
    assertThat(parse("x = " + text + ";")).isEqualTo("[Assign(x " + tree + ")]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      textBlock =
          """
          x[1] .*= 2; y -= 1;        @ Assign(Indexed(x [Pick(1)]) .* 2) Assign(y - 1)
          target += a; jacobian += b; @ Increment(false a) Increment(true b)
          y ~ d(a) T[0, ];           @ Tilde(y d [a] 0 _)
          T - 1 ~ d() T[, T];        @ Tilde((T - 1) d [] _ T)
          if (a) if (b) ; else f();  @ If(a If(b Block([]) Perform(Call(f []))) _)
          if (a) ; else if (b) ; else {} @ If(a Block([]) If(b Block([]) Block([])))
          for (i in a:b) break;      @ For(i a b Break())
          for (i in a) continue;     @ ForEach(i a Continue())
          while (a) return;          @ While(a Return(_))
          print("a // b", 1);        @ Perform(Call(print [Text(a // b) 1]))
          real<upper=a+1, lower=-b> x; @ Declare(x SizedType([] real [] (-b) (a + 1) _ _) _)
          vector<multiplier=s, offset=m>[2] x; @ Declare(x SizedType([] vector [2] _ _ m s) _)
          array[1] cholesky_factor_cov[3, 2] x; @ Declare(x SizedType([1] cholesky_factor_cov [3 2] _ _ _ _) _)
          array[1] = offset; complex <- 1; @ Assign(Indexed(array [Pick(1)]) offset) Assign(complex 1)
          real<lower=lower> upper;   @ Declare(upper SizedType([] real [] lower _ _ _) _)
          """)
  void aStatementGivesItsTree(String text, String tree) {
    assertThat(parse(text)).isEqualTo("[" + tree + "]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      textBlock =
          """
          vector<lower=0>[K] y[N, M] = z; @ array[N, M] vector<lower=0>[K] y = z;
          array[2] real a = x, b;         @ array[2] real a = x; array[2] real b;
          x[a<-1]<--1;                    @ x[a < (-1)] = -1;
          increment_log_prob(a);          @ target += a;
          profile("p") { x = 1; }         @ { x = 1; }
          if (a) real x;                  @ if (a) { real x; }
          """)
  void twoSpellingsGiveOneTree(String one, String other) {
    assertThat(parse(one)).isEqualTo(parse(other));
  }

  @Test
  void commentsAndPastedSpacesAreSkipped() {
    assertThat(parse("\uFEFFx\u00A0= # “old”\r\n1 /* // \n */ // é\r+\u200B2; #included\n"))
        .isEqualTo(parse("x = 1 + 2;"));
  }

  @Test
  void jacobianIsAssignedToOnlyWhileItIsAVariable() {
    assertThat(parse("{ real jacobian; jacobian += 1; } jacobian += 2;"))
        .contains("Assign(jacobian + 1)", "Increment(true 2)");
    Tree tree = StanParser.parse("data { real jacobian; } model { jacobian += 1; }", 9);
    assertThat(tree.section(Section.MODEL).get(0)).isInstanceOf(Statement.Assign.class);
  }

  @Test
  void functionsTakeEitherArraySyntaxAndMayBeDeclaredFirst() {
    String text = "functions { real[] f(data int[,] a, array[] vector b); void g() { return; } }";
    assertThat(TreeText.of(StanParser.parse(text, 9).functions()))
        .isEqualTo(
            "[Function(array[] real f [Parameter(array[,] int a) Parameter(array[] vector b)] _)"
                + " Function(_ g [] Block([Return(_)]))]");
  }

  @Test
  void eachBlockKeepsItsOwnStatementsAtTheirOffsets() {
    String text =
        "functions {} data { int A; } transformed data { int B; } parameters { real C; }"
            + " transformed\nparameters { real D; } model { real E; } generated quantities { int F; }";
    Tree tree = StanParser.parse(text, 9);
    List<String> names = List.of("A", "B", "C", "D", "E", "F");
    assertThat(Section.values())
        .extracting(section -> tree.section(section).get(0).offset())
        .containsExactlyElementsOf(names.stream().map(text::indexOf).toList());
  }

  private static String parse(String statements) {
    Tree tree = StanParser.parse("transformed parameters {" + statements + "}", 20);
    return TreeText.of(tree.section(Section.TRANSFORMED_PARAMETERS));
  }
}
