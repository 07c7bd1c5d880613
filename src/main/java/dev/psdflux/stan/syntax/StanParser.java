package dev.psdflux.stan.syntax;

import dev.psdflux.source.SourceException;
import dev.psdflux.stan.syntax.StatementParser.Scope;
import dev.psdflux.stan.syntax.Tree.Section;
import dev.psdflux.stan.value.Type;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Reads a Stan program, in today's syntax or an older one. It checks no names and no types. */
public final class StanParser {
  // The functions block, and then one for each Section.
  private static final List<String> BLOCKS =
      List.of(
          "functions",
          "data",
          "transformed data",
          "parameters",
          "transformed parameters",
          "model",
          "generated quantities");

  private final Tokens tokens;
  private final TypeParser types;
  private final StatementParser statements;

  private StanParser(Tokens tokens) {
    ExpressionParser expressions = new ExpressionParser(tokens);
    this.tokens = tokens;
    this.types = new TypeParser(tokens, expressions);
    this.statements =
        new StatementParser(tokens, expressions, types, () -> atBlockWithBrace(tokens));
  }

  /**
   * Returns the tree of a program whose includes have been expanded.
   *
   * @param mostDepth how deeply statements and expressions may nest. Chains such as {@code a + b +
   *     c} and else-ifs do not count; they may add 2,000 links to any path of the tree
   * @throws SourceException at the first fault
   */
  public static Tree parse(String text, int mostDepth) {
    return new StanParser(new Tokens(text, mostDepth)).program();
  }

  private Tree program() {
    List<Tree.Function> functions = List.of();
    Map<Section, List<Statement>> sections = new EnumMap<>(Section.class);
    List<Integer> seen = new ArrayList<>();
    while (!tokens.atEnd()) {
      int block = header(seen);
      seen.add(block);
      if (block == 0) {
        functions = functions();
      } else {
        Section section = List.of(Section.values()).get(block - 1);
        sections.put(section, statements.braces(scope(section)));
      }
    }
    return new Tree(functions, Collections.unmodifiableMap(sections));
  }

  private int header(List<Integer> seen) {
    int block = blockAhead(tokens);
    String order = String.join(", ", BLOCKS);
    if (block < 0) {
      throw tokens.expected("a block (" + order + ")");
    }
    String name = BLOCKS.get(block);
    if (seen.contains(block)) {
      throw tokens.fault("found a second '" + name + "' block; join it to the first");
    }
    for (int earlier : seen) {
      if (earlier > block) {
        throw tokens.fault(
            "the '"
                + name
                + "' block must come before '"
                + BLOCKS.get(earlier)
                + "'; the order is "
                + order);
      }
    }
    for (int i = 0; i < words(block); i++) {
      tokens.next();
    }
    return block;
  }

  private static int blockAhead(Tokens tokens) {
    String word = tokens.peek().text();
    boolean pair = word.equals("transformed") || word.equals("generated");
    return BLOCKS.indexOf(pair ? word + " " + tokens.peek(1).text() : word);
  }

  private static boolean atBlockWithBrace(Tokens tokens) {
    int block = blockAhead(tokens);
    return block >= 0 && tokens.peek(words(block)).is("{");
  }

  private static int words(int block) {
    return BLOCKS.get(block).contains(" ") ? 2 : 1;
  }

  private static Scope scope(Section section) {
    return switch (section) {
      case DATA, PARAMETERS -> Scope.DECLARATIONS;
      case MODEL -> Scope.LOCAL;
      default -> Scope.GLOBAL;
    };
  }

  private List<Tree.Function> functions() {
    tokens.expect("{", "to open the block");
    List<Tree.Function> functions = new ArrayList<>();
    while (!statements.closesBlock()) {
      Type result = tokens.accept("void") ? null : types.unsized();
      Token name = tokens.name("a function's name");
      List<Tree.Parameter> parameters = parameters();
      Statement body = tokens.accept(";") ? null : statements.functionBody(parameters);
      functions.add(new Tree.Function(name.offset(), result, name.text(), parameters, body));
    }
    return List.copyOf(functions);
  }

  private List<Tree.Parameter> parameters() {
    tokens.expect("(", "after the function's name");
    List<Tree.Parameter> parameters = new ArrayList<>();
    while (!tokens.accept(")")) {
      if (!parameters.isEmpty()) {
        tokens.expect(",", "or ')'");
      }
      tokens.accept("data");
      Type type = types.unsized();
      Token name = tokens.name("a parameter's name");
      parameters.add(new Tree.Parameter(name.offset(), type, name.text()));
    }
    return List.copyOf(parameters);
  }
}
