package dev.psdflux.stan.syntax;

import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Shows a tree without its offsets, so that tests can compare trees as text. */
final class TreeText {
  private TreeText() {}

  static String of(@Nullable Object node) {
    if (node instanceof Expr.Name name) {
      return name.name();
    }
    if (node instanceof Expr.IntLiteral whole) {
      return Integer.toString(whole.value());
    }
    if (node instanceof Expr.RealLiteral real) {
      return Double.toString(real.value());
    }
    if (node instanceof Expr.Binary binary) {
      return "(" + of(binary.left()) + " " + binary.operator() + " " + of(binary.right()) + ")";
    }
    if (node instanceof Expr.Unary unary) {
      return "(" + unary.operator() + of(unary.operand()) + ")";
    }
    if (node instanceof List<?> list) {
      return list.stream().map(TreeText::of).collect(Collectors.joining(" ", "[", "]"));
    }
    if (node instanceof Record record
        && record.getClass().getPackage().equals(Tree.class.getPackage())) {
      return components(record);
    }
    return node == null ? "_" : node.toString();
  }

  private static String components(Record record) {
    List<String> parts = new ArrayList<>();
    for (RecordComponent part : record.getClass().getRecordComponents()) {
      try {
        if (part.getType() != int.class) {
          parts.add(of(part.getAccessor().invoke(record)));
        }
      } catch (ReflectiveOperationException unreadable) {
        throw new LinkageError(part.toString(), unreadable);
      }
    }
    parts.remove("");
    return record.getClass().getSimpleName() + "(" + String.join(" ", parts) + ")";
  }
}
