package dev.psdflux.stan;

import dev.psdflux.stan.algebra.AlgebraLibrary;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.compile.CheckedProgram;
import dev.psdflux.stan.container.ContainerLibrary;
import dev.psdflux.stan.multivariate.MultivariateLibrary;
import dev.psdflux.stan.ode.OdeLibrary;
import dev.psdflux.stan.scalar.ScalarLibrary;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The functions that Stan programs can call. */
public final class Builtins {
  static final Library LIBRARY = new Library();

  static {
    ScalarLibrary.register(LIBRARY);
    ContainerLibrary.register(LIBRARY);
    AlgebraLibrary.register(LIBRARY);
    MultivariateLibrary.register(LIBRARY);
    OdeLibrary.register(LIBRARY);
  }

  private Builtins() {}

  /** Returns the signatures of each function, by its name. */
  public static Map<String, List<String>> signatures() {
    Map<String, List<String>> all = new TreeMap<>();
    LIBRARY
        .names()
        .forEach(
            name -> all.put(name, LIBRARY.forms(name).stream().map(Builtin::signature).toList()));
    for (String signature : CheckedProgram.specialFunctions()) {
      all.putIfAbsent(
          signature.substring(signature.indexOf(' ') + 1, signature.indexOf('(')),
          List.of(signature));
    }
    return all;
  }
}
