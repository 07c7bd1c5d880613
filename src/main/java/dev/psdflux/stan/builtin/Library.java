package dev.psdflux.stan.builtin;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The registry of built-in functions. A call takes the first form whose rule accepts it, so a form
 * for ints comes before one for reals. Distributions are plain functions here, such as normal_lpdf
 * and normal_rng; {@code ~}, the _lupdf names and the older _log names are derived from those.
 */
public final class Library {
  private final Map<String, List<Builtin>> forms = new TreeMap<>();

  /** Adds a form whose rule is its signature, in the notation of {@link Signature}. */
  public void define(String signature, Builtin.Body body) {
    define(signature, new Signature(signature), body);
  }

  /** Adds a form with a rule of its own. The signature only names and describes it. */
  public void define(String signature, Builtin.Typing typing, Builtin.Body body) {
    String name = Signature.nameIn(signature);
    forms
        .computeIfAbsent(name, first -> new ArrayList<>())
        .add(new Builtin(name, signature, typing, body));
  }

  /** Gives the forms that a function has so far a second name. */
  public void alias(String name, String existing) {
    for (Builtin form : List.copyOf(forms(existing))) {
      define(
          form.signature().replace(" " + existing + "(", " " + name + "("),
          form.typing(),
          form.body());
    }
  }

  public List<Builtin> forms(String name) {
    return Collections.unmodifiableList(forms.getOrDefault(name, List.of()));
  }

  /** Returns the names, in order. */
  public Set<String> names() {
    return Collections.unmodifiableSet(forms.keySet());
  }
}
