package dev.psdflux.stan.builtin;

import dev.psdflux.stan.value.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A typing rule written as Stan's manual does: {@code matrix add_diag(matrix m, real|vector d)}.
 *
 * <p>Every parameter has a name, and a bar parts its alternatives. An int stands for a real, in
 * arrays too. Beside the plain types there are {@code ints} (an int or an array of them), {@code
 * reals} (a number, a vector, a row vector or an array of numbers), {@code vectors} (a vector, a
 * row vector or an array of either), {@code array} (any array), {@code function} and {@code T} (any
 * value). A result of {@code T} has the first argument's type. The text is read on first use, since
 * a program calls few of the functions.
 */
final class Signature implements Builtin.Typing {
  private final String text;

  Signature(String text) {
    this.text = text;
  }

  static String nameIn(String signature) {
    int open = signature.indexOf('(');
    return signature.substring(signature.lastIndexOf(' ', open) + 1, open);
  }

  @Override
  public @Nullable Type resultOf(List<Type> arguments) {
    int open = text.indexOf('(');
    String inside = text.substring(open + 1, text.length() - 1);
    String[] parameters = inside.isEmpty() ? new String[0] : inside.split(", ", -1);
    if (parameters.length != arguments.size()) {
      return null;
    }
    for (int j = 0; j < parameters.length; j++) {
      Type given = arguments.get(j);
      String choices = parameters[j].substring(0, parameters[j].lastIndexOf(' '));
      if (Arrays.stream(choices.split("\\|", -1)).noneMatch(choice -> takes(choice, given))) {
        return null;
      }
    }
    String result = text.substring(0, text.lastIndexOf(' ', open));
    return result.equals("T") ? arguments.get(0) : plain(result);
  }

  private static boolean takes(String choice, Type given) {
    Type.Kind kind = given.kind();
    return switch (choice) {
      case "T" -> kind != Type.Kind.FUNCTION;
      case "array" -> given.depth() > 0;
      case "ints" -> kind == Type.Kind.INT && given.depth() <= 1;
      case "reals" -> kind != Type.Kind.FUNCTION && given.rank() <= 1;
      case "vectors" ->
          (kind == Type.Kind.VECTOR || kind == Type.Kind.ROW_VECTOR) && given.depth() <= 1;
      default -> plain(choice).accepts(given);
    };
  }

  private static Type plain(String name) {
    int space = name.indexOf(' ');
    int depth = space < 0 ? 0 : space - "array[".length();
    return new Type(Type.Kind.valueOf(name.substring(space + 1).toUpperCase(Locale.ROOT)), depth);
  }
}
