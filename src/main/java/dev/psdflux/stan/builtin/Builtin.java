package dev.psdflux.stan.builtin;

import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One form of a built-in function.
 *
 * @param signature how messages and the list of functions show it
 */
public record Builtin(String name, String signature, Typing typing, Body body) {
  /** The rule for the type of a call. */
  public interface Typing {
    /** Returns the result's type, or null if this form does not take such arguments. */
    @Nullable Type resultOf(List<Type> arguments);
  }

  /** The implementation. Ints in its result are promoted if the rule says real. */
  public interface Body {
    Value apply(Call call);
  }
}
