package dev.psdflux.stan.syntax;

import dev.psdflux.stan.value.Type;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A whole program. */
public record Tree(List<Function> functions, Map<Section, List<Statement>> sections) {
  /** The blocks after {@code functions}, in their order. */
  public enum Section {
    DATA,
    TRANSFORMED_DATA,
    PARAMETERS,
    TRANSFORMED_PARAMETERS,
    MODEL,
    GENERATED_QUANTITIES
  }

  /**
   * A user's function, at the offset of its name.
   *
   * @param result absent for void
   * @param body absent in a forward declaration
   */
  public record Function(
      int offset,
      @Nullable Type result,
      String name,
      List<Parameter> parameters,
      @Nullable Statement body) {}

  /** A function's parameter. A {@code data} qualifier is read and dropped. */
  public record Parameter(int offset, Type type, String name) {}

  public List<Statement> section(Section section) {
    return sections.getOrDefault(section, List.of());
  }
}
