package dev.psdflux.stan.multivariate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.scalar.ScalarLibrary;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Calls every form of the container, algebra and multivariate libraries with odd arguments. */
class AnyArgumentsTest {
  private static final double[] ODD_REALS = {
    0, -1, 1e300, 1e-300, Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY
  };
  private static final int[] ODD_INTS = {-1, 0, 1, 2, 3, Integer.MAX_VALUE, Integer.MIN_VALUE};
  private static final List<Builtin> FORMS = forms();

  private static List<Builtin> forms() {
    Library scalar = new Library();
    ScalarLibrary.register(scalar);
    Library all = MultivariateLibraryTest.LIBRARY;
    return all.names().stream()
        .flatMap(name -> all.forms(name).stream().skip(scalar.forms(name).size()))
        .toList();
  }

  @Property(tries = 25, seed = "13")
  void aCallGivesItsPromisedTypeOrASourceError(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    for (Builtin form : FORMS) {
      DirectCall call = new DirectCall(MultivariateLibraryTest.LIBRARY);
      // These need numbers, which a direct call cannot get from variables.
      boolean varies = random.nextBoolean() && !form.name().matches(".*_rng|quantile|csr_ex.*");
      int size = random.nextInt(4);
      List<Type> types = types(form, random);
      Value[] arguments =
          types.stream()
              .map(type -> value(type, size, varies ? call.graph() : null, random))
              .toArray(Value[]::new);
      try {
        Value result =
            new Allowance(100_000, 100_000).during(() -> call.apply(form.name(), arguments));
        assertThat(result.sizes()).hasSize(result.type().rank());
        Gradient.of(call.graph(), Reductions.sum(call.graph(), result), 1);
      } catch (SourceException refusal) {
        assertThat(refusal.getMessage()).isNotBlank();
      } catch (RuntimeException other) {
        throw new AssertionError(
            form.signature() + Arrays.stream(arguments).map(Value::shape).toList(), other);
      }
    }
  }

  private static List<Type> types(Builtin form, SplittableRandom random) {
    String signature = form.signature();
    String[] parameters = signature.substring(signature.indexOf('(') + 1).split(", ", -1);
    for (int attempt = 0; attempt < 1000; attempt++) {
      List<Type> types =
          Arrays.stream(parameters).map(parameter -> type(parameter, random)).toList();
      if (form.typing().resultOf(types) != null) {
        return types;
      }
    }
    throw new AssertionError("no arguments found for " + signature);
  }

  /** Returns a type that a parameter of a signature is likely to take. */
  private static Type type(String parameter, SplittableRandom random) {
    String[] choices = parameter.substring(0, parameter.lastIndexOf(' ')).split("\\|", -1);
    String choice = choices[random.nextInt(choices.length)];
    List<Type> all = new ArrayList<>();
    for (int at = 0; at < 15; at++) {
      all.add(new Type(Type.Kind.values()[at % 5], at / 5));
    }
    Type any = all.get(random.nextInt(all.size()));
    return switch (choice) {
      case "ints" -> new Type(Type.Kind.INT, random.nextInt(2));
      case "vectors" ->
          new Type(
              random.nextBoolean() ? Type.Kind.VECTOR : Type.Kind.ROW_VECTOR, random.nextInt(2));
      default -> all.stream().filter(type -> type.toString().equals(choice)).findAny().orElse(any);
    };
  }

  /** Returns a value whose sizes are mostly the given one, with variables if there is a graph. */
  private static Value value(Type type, int size, Graph graph, SplittableRandom random) {
    int[] sizes = new int[type.rank()];
    Arrays.setAll(sizes, at -> random.nextInt(6) == 0 ? random.nextInt(4) : size);
    boolean odd = random.nextInt(3) == 0;
    boolean varies = graph != null && random.nextBoolean();
    return Value.of(
        type,
        sizes,
        at -> {
          if (type.kind() == Type.Kind.INT) {
            return Node.of(
                odd ? ODD_INTS[random.nextInt(ODD_INTS.length)] : random.nextInt(size + 1));
          }
          if (varies) {
            return graph.variable(random.nextInt(9));
          }
          return Node.of(odd ? ODD_REALS[random.nextInt(ODD_REALS.length)] : random.nextDouble());
        });
  }
}
