package dev.psdflux.stan.syntax;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A statement. Older spellings are read as today's: {@code <-}, {@code increment_log_prob}. */
public sealed interface Statement {
  int offset();

  /** Declares one name, at whose offset it stands. {@code real a, b;} gives two of these. */
  record Declare(int offset, String name, SizedType type, @Nullable Expr value)
      implements Statement {}

  /**
   * Assigns to a name, or to a name with indices.
   *
   * @param operator the binary operator of a compound assignment, such as {@code +}; else empty
   */
  record Assign(int offset, Expr target, String operator, Expr value) implements Statement {}

  /** {@code target += value}, or with {@code jacobian} in place of target. */
  record Increment(int offset, boolean jacobian, Expr value) implements Statement {}

  /** {@code left ~ name(arguments) T[low, high]}. Its offset is that of the name. */
  record Tilde(
      int offset,
      Expr left,
      String name,
      List<Expr> arguments,
      @Nullable Expr low,
      @Nullable Expr high)
      implements Statement {}

  /** A call for its effect. That covers print, reject and fatal_error. */
  record Perform(int offset, Expr.Call call) implements Statement {}

  record If(int offset, Expr condition, Statement then, @Nullable Statement otherwise)
      implements Statement {}

  record While(int offset, Expr condition, Statement body) implements Statement {}

  record For(int offset, String name, Expr low, Expr high, Statement body) implements Statement {}

  record ForEach(int offset, String name, Expr container, Statement body) implements Statement {}

  /** Braces, a profile block, or a lone semicolon. */
  record Block(int offset, List<Statement> statements) implements Statement {}

  record Break(int offset) implements Statement {}

  record Continue(int offset) implements Statement {}

  record Return(int offset, @Nullable Expr value) implements Statement {}
}
