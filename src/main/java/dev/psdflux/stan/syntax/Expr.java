package dev.psdflux.stan.syntax;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** An expression. Its offset is that of its name, its operator or its first token. */
public sealed interface Expr {
  int offset();

  record IntLiteral(int offset, int value) implements Expr {}

  record RealLiteral(int offset, double value) implements Expr {}

  /** Only print, reject and fatal_error take one. */
  record Text(int offset, String value) implements Expr {}

  record Name(int offset, String name) implements Expr {}

  /** A call. A bar after the first argument counts as a comma. */
  record Call(int offset, String name, List<Expr> arguments) implements Expr {}

  /** One of {@code - + !} before an operand, or {@code '} after it. */
  record Unary(int offset, String operator, Expr operand) implements Expr {}

  record Binary(int offset, String operator, Expr left, Expr right) implements Expr {}

  record Conditional(int offset, Expr condition, Expr then, Expr otherwise) implements Expr {}

  record Indexed(int offset, Expr base, List<Subscript> subscripts) implements Expr {}

  /** {@code {a, b}}. */
  record ArrayLiteral(int offset, List<Expr> elements) implements Expr {}

  /** {@code [a, b]}: a row vector of numbers, or a matrix of row vectors. */
  record RowLiteral(int offset, List<Expr> elements) implements Expr {}

  /** What stands between two commas of an index. */
  sealed interface Subscript {}

  /** An int, or an array of them. */
  record Pick(Expr index) implements Subscript {}

  /** {@code low:high}, where either end may be left out. An empty subscript has neither. */
  record Slice(@Nullable Expr low, @Nullable Expr high) implements Subscript {}
}
