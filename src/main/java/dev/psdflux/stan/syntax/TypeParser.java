package dev.psdflux.stan.syntax;

import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Type;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads the sized types of declarations and the unsized ones of functions. */
final class TypeParser {
  private static final Map<String, Type> BASIC =
      Map.of(
          "int", Type.INT,
          "real", Type.REAL,
          "vector", Type.VECTOR,
          "row_vector", Type.ROW_VECTOR,
          "matrix", Type.MATRIX);
  private static final Set<String> CONSTRAINED =
      Set.of(
          "simplex",
          "ordered",
          "positive_ordered",
          "unit_vector",
          "corr_matrix",
          "cov_matrix",
          "cholesky_factor_corr",
          "cholesky_factor_cov");
  // Older programs may use these, and the complex types, as names.
  private static final Set<String> LATER_CONSTRAINED =
      Set.of(
          "sum_to_zero_vector",
          "sum_to_zero_matrix",
          "row_stochastic_matrix",
          "column_stochastic_matrix");
  private static final Set<String> COMPLEX =
      Set.of("complex", "complex_vector", "complex_row_vector", "complex_matrix");
  private static final Map<String, String> PARTNERS =
      Map.of("lower", "upper", "upper", "lower", "offset", "multiplier", "multiplier", "offset");

  private final Tokens tokens;
  private final ExpressionParser expressions;

  TypeParser(Tokens tokens, ExpressionParser expressions) {
    this.tokens = tokens;
    this.expressions = expressions;
  }

  static boolean isReserved(String word) {
    return BASIC.containsKey(word) || CONSTRAINED.contains(word);
  }

  boolean atDeclaration() {
    String word = tokens.peek().text();
    if (word.equals("array") || LATER_CONSTRAINED.contains(word) || COMPLEX.contains(word)) {
      return tokens.peek(tokens.pastBrackets(1)).isWord()
          || (tokens.peek(1).is("<") && PARTNERS.containsKey(tokens.peek(2).text()));
    }
    return isReserved(word) || (word.equals("tuple") && tokens.peek(1).is("("));
  }

  /** Reads a declaration's type, up to the name. A local variable's has no constraint. */
  SizedType sized(boolean local) {
    List<Expr> arraySizes = List.of();
    if (tokens.accept("array")) {
      tokens.expect("[", "and the sizes after 'array'");
      arraySizes = expressions.list("]");
    }
    refuseUnsupported();
    String name = tokens.peek().text();
    if (!isReserved(name) && !LATER_CONSTRAINED.contains(name)) {
      throw tokens.expected("a type, such as int, real or vector");
    }
    if (local && (!BASIC.containsKey(name) || tokens.peek(1).is("<"))) {
      throw tokens.fault(
          "a local variable cannot be constrained; expected a plain int, real, vector,"
              + " row_vector or matrix, but found '"
              + name
              + (BASIC.containsKey(name) ? "<...>'" : "'"));
    }
    tokens.next();
    Map<String, Expr> bounds =
        BASIC.containsKey(name) && tokens.accept("<") ? bounds(name) : Map.of();
    return new SizedType(
        arraySizes,
        name,
        sizes(name),
        bounds.get("lower"),
        bounds.get("upper"),
        bounds.get("offset"),
        bounds.get("multiplier"));
  }

  /** Adds the array sizes that the older syntax puts after the name, if there are any. */
  SizedType withTrailingSizes(SizedType type) {
    if (!tokens.at("[")) {
      return type;
    }
    if (!type.arraySizes().isEmpty()) {
      throw tokens.fault("found '[' after the name, but 'array' has already given the sizes");
    }
    tokens.next();
    return new SizedType(
        expressions.list("]"),
        type.name(),
        type.sizes(),
        type.lower(),
        type.upper(),
        type.offset(),
        type.multiplier());
  }

  Type unsized() {
    int depth = tokens.accept("array") ? dimensions() : 0;
    refuseUnsupported();
    Type basic = BASIC.get(tokens.peek().text());
    if (basic == null) {
      throw tokens.expected("a function's type: int, real, vector, row_vector, matrix or an array");
    }
    tokens.next();
    return new Type(basic.kind(), depth == 0 && tokens.at("[") ? dimensions() : depth);
  }

  private int dimensions() {
    tokens.expect("[", "after 'array'");
    int depth = 1;
    while (tokens.accept(",")) {
      depth++;
    }
    tokens.expect("]", "since a function's types have no sizes");
    return depth;
  }

  private Map<String, Expr> bounds(String type) {
    Map<String, Expr> bounds = new HashMap<>();
    String first = tokens.peek().text();
    String partner = PARTNERS.get(first);
    boolean whole = type.equals("int");
    if (partner == null || (whole && !first.equals("lower") && !first.equals("upper"))) {
      throw tokens.expected(
          whole ? "'lower' or 'upper'" : "'lower', 'upper', 'offset' or 'multiplier'");
    }
    tokens.next();
    bounds.put(first, bound(first));
    if (tokens.accept(",")) {
      tokens.expect(partner, "to go with '" + first + "'");
      bounds.put(partner, bound(partner));
    }
    tokens.expect(">", "to close the constraint");
    return bounds;
  }

  private Expr bound(String name) {
    tokens.expect("=", "after '" + name + "'");
    return expressions.bound();
  }

  private List<Expr> sizes(String type) {
    if (type.equals("int") || type.equals("real")) {
      return List.of();
    }
    int offset = tokens.peek().offset();
    tokens.expect("[", "and the size after '" + type + "'");
    List<Expr> sizes = expressions.list("]");
    int least =
        switch (type) {
          case "matrix",
              "sum_to_zero_matrix",
              "row_stochastic_matrix",
              "column_stochastic_matrix" ->
              2;
          default -> 1;
        };
    int most = type.equals("cholesky_factor_cov") ? 2 : least;
    if (sizes.size() < least || sizes.size() > most) {
      String wanted = most == 1 ? "1 size" : least == 1 ? "1 or 2 sizes" : "2 sizes";
      throw new SourceException(
          offset, "expected " + wanted + " for '" + type + "', but found " + sizes.size());
    }
    return sizes;
  }

  private void refuseUnsupported() {
    if (COMPLEX.contains(tokens.peek().text())) {
      throw tokens.fault("complex numbers are not supported: " + tokens.peek().shown());
    }
    if (tokens.at("tuple")) {
      throw tokens.fault("tuples are not supported: 'tuple'");
    }
  }
}
