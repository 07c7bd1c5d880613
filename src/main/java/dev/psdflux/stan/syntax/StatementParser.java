package dev.psdflux.stan.syntax;

import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** Reads statements and declarations. */
final class StatementParser {
  private static final Set<String> ASSIGNMENTS = Set.of("=", "+=", "-=", "*=", "/=", ".*=", "./=");
  private static final Set<String> PRINTERS = Set.of("print", "reject", "fatal_error");
  private static final String JACOBIAN = "jacobian";

  /** Where a list of statements stands, which decides what it may hold. */
  enum Scope {
    /** The data and parameters blocks: declarations without values. */
    DECLARATIONS,
    /** The top of a block whose variables outlive it, and may be constrained. */
    GLOBAL,
    LOCAL
  }

  private final Tokens tokens;
  private final ExpressionParser expressions;
  private final TypeParser types;
  private final BooleanSupplier atProgramBlock;
  // While a variable of that name is in scope, jacobian += assigns to it, as in Stan.
  private boolean jacobianIsVariable;

  StatementParser(
      Tokens tokens,
      ExpressionParser expressions,
      TypeParser types,
      BooleanSupplier atProgramBlock) {
    this.tokens = tokens;
    this.expressions = expressions;
    this.types = types;
    this.atProgramBlock = atProgramBlock;
  }

  /** Reads statements in braces. */
  List<Statement> braces(Scope scope) {
    boolean outer = jacobianIsVariable;
    tokens.expect("{", "to open the block");
    List<Statement> statements = new ArrayList<>();
    while (!closesBlock()) {
      if (types.atDeclaration()) {
        statements.addAll(declaration(scope));
      } else if (scope != Scope.DECLARATIONS) {
        statements.add(statement());
      } else if (!tokens.accept(";")) {
        throw tokens.expected("a type or '}', since this block holds only declarations");
      }
    }
    if (scope == Scope.LOCAL) {
      jacobianIsVariable = outer;
    }
    return List.copyOf(statements);
  }

  /** Takes a closing brace if it comes next, and fails where one has plainly been left out. */
  boolean closesBlock() {
    if (tokens.atEnd() || atProgramBlock.getAsBoolean()) {
      throw tokens.expected("'}' to close an earlier block");
    }
    return tokens.accept("}");
  }

  Statement functionBody(List<Tree.Parameter> parameters) {
    jacobianIsVariable = parameters.stream().anyMatch(each -> each.name().equals(JACOBIAN));
    Statement body = body();
    jacobianIsVariable = false;
    return body;
  }

  private List<Statement> declaration(Scope scope) {
    SizedType shared = types.sized(scope == Scope.LOCAL);
    List<Statement> declared = new ArrayList<>();
    do {
      Token name = tokens.name("a variable's name");
      if (name.text().endsWith("__")) {
        throw new SourceException(name.offset(), name.shown() + " ends in __, which is reserved");
      }
      SizedType type = types.withTrailingSizes(shared);
      Expr value = null;
      if (tokens.at("=") || tokens.isArrow(0)) {
        if (scope == Scope.DECLARATIONS) {
          throw tokens.fault(
              "expected ';', since " + name.shown() + " cannot be given a value in this block");
        }
        assignmentOperator();
        value = expressions.expression();
      }
      jacobianIsVariable |= name.is(JACOBIAN);
      declared.add(new Statement.Declare(name.offset(), name.text(), type, value));
    } while (tokens.accept(","));
    tokens.endStatement();
    return declared;
  }

  // A lone declaration under a loop or a condition gets a scope of its own.
  private Statement body() {
    if (!types.atDeclaration()) {
      return statement();
    }
    boolean outer = jacobianIsVariable;
    Statement block =
        new Statement.Block(tokens.peek().offset(), List.copyOf(declaration(Scope.LOCAL)));
    jacobianIsVariable = outer;
    return block;
  }

  private Statement statement() {
    tokens.descend();
    int offset = tokens.peek().offset();
    Statement result;
    if ((tokens.at("{") && !atArrayLiteral()) || acceptProfile()) {
      result = new Statement.Block(offset, braces(Scope.LOCAL));
    } else if (tokens.accept(";")) {
      result = new Statement.Block(offset, List.of());
    } else if (tokens.at("if")) {
      result = conditional();
    } else if (tokens.accept("while")) {
      result = new Statement.While(offset, parenthesized("while"), body());
    } else if (tokens.accept("for")) {
      result = loop(offset);
    } else {
      result = simple(offset);
      tokens.endStatement();
    }
    tokens.ascend();
    return result;
  }

  /** A block holds a semicolon or an empty block, and an array holds neither. */
  private boolean atArrayLiteral() {
    int ahead = 0;
    int open = 0;
    do {
      Token token = tokens.peek(ahead++);
      if (token.is(";")
          || token.kind() == Token.Kind.END
          || (token.is("{") && tokens.peek(ahead).is("}"))) {
        return false;
      }
      open += token.is("{") ? 1 : token.is("}") ? -1 : 0;
    } while (open > 0);
    return tokens.peek(tokens.pastBrackets(ahead)).is("~");
  }

  private boolean acceptProfile() {
    if (!tokens.at("profile")
        || !tokens.peek(1).is("(")
        || tokens.peek(2).kind() != Token.Kind.STRING) {
      return false;
    }
    tokens.next();
    tokens.next();
    tokens.next();
    tokens.expect(")", "after the profile's name");
    return true;
  }

  // A loop, so that a long chain of else-ifs does not count as nesting.
  private Statement conditional() {
    List<Statement.If> branches = new ArrayList<>();
    boolean more;
    do {
      expressions.addLinksAbove(branches.isEmpty() ? 0 : 1);
      branches.add(new Statement.If(tokens.next().offset(), parenthesized("if"), body(), null));
      more = tokens.accept("else");
    } while (more && tokens.at("if"));
    Statement rest = more ? body() : null;
    expressions.addLinksAbove(1 - branches.size());
    int index = branches.size();
    do {
      Statement.If branch = branches.get(--index);
      rest = new Statement.If(branch.offset(), branch.condition(), branch.then(), rest);
    } while (index > 0);
    return rest;
  }

  private Expr parenthesized(String keyword) {
    tokens.expect("(", "after '" + keyword + "'");
    Expr inner = expressions.expression();
    tokens.expect(")", "to close '" + keyword + " ('");
    return inner;
  }

  private Statement loop(int offset) {
    tokens.expect("(", "after 'for'");
    String name = tokens.name("the loop variable's name").text();
    tokens.expect("in", "after the loop variable");
    Expr first = expressions.expression();
    Expr last = tokens.accept(":") ? expressions.expression() : null;
    tokens.expect(")", "after the loop's range");
    return last == null
        ? new Statement.ForEach(offset, name, first, body())
        : new Statement.For(offset, name, first, last, body());
  }

  private Statement simple(int offset) {
    if (tokens.accept("break")) {
      return new Statement.Break(offset);
    }
    if (tokens.accept("continue")) {
      return new Statement.Continue(offset);
    }
    if (tokens.accept("return")) {
      return new Statement.Return(offset, tokens.at(";") ? null : expressions.expression());
    }
    if (tokens.peek(1).is("+=")
        && (tokens.at("target") || (tokens.at(JACOBIAN) && !jacobianIsVariable))) {
      boolean jacobian = tokens.next().is(JACOBIAN);
      tokens.next();
      return new Statement.Increment(offset, jacobian, expressions.expression());
    }
    if (tokens.peek(1).is("(") && tokens.accept("increment_log_prob")) {
      return new Statement.Increment(offset, false, parenthesized("increment_log_prob"));
    }
    if (tokens.peek(1).is("(") && PRINTERS.contains(tokens.peek().text())) {
      return printer();
    }
    int after = tokens.pastBrackets(1);
    if (tokens.atName()
        && (ASSIGNMENTS.contains(tokens.peek(after).text()) || tokens.isArrow(after))) {
      return new Statement.Assign(
          offset, expressions.postfix(), assignmentOperator(), expressions.expression());
    }
    return startingWithExpression(offset);
  }

  private String assignmentOperator() {
    String operator = tokens.next().text();
    if (operator.equals("<")) {
      tokens.next();
    }
    return operator.substring(0, operator.length() - 1);
  }

  private Statement printer() {
    Token name = tokens.next();
    tokens.next();
    List<Expr> items = new ArrayList<>();
    do {
      if (tokens.peek().kind() == Token.Kind.STRING) {
        Token string = tokens.next();
        items.add(
            new Expr.Text(string.offset(), string.text().substring(1, string.text().length() - 1)));
      } else {
        items.add(expressions.expression());
      }
    } while (tokens.accept(","));
    expressions.close(")");
    return new Statement.Perform(
        name.offset(), new Expr.Call(name.offset(), name.text(), List.copyOf(items)));
  }

  private Statement startingWithExpression(int offset) {
    if (tokens.at("else") || tokens.at("}")) {
      throw tokens.expected("a statement");
    }
    Expr left = expressions.expression();
    if (tokens.accept("~")) {
      return tilde(left);
    }
    if (ASSIGNMENTS.contains(tokens.peek().text())) {
      throw tokens.fault(
          "expected a variable, with or without indices, on the left of " + tokens.peek().shown());
    }
    if (left instanceof Expr.Call call) {
      return new Statement.Perform(offset, call);
    }
    if (left instanceof Expr.Name name && tokens.peek().isWord()) {
      throw new SourceException(
          offset,
          "expected a type, or '=' or '~' after a variable, but found '"
              + name.name()
              + "' and then "
              + tokens.peek().shown());
    }
    throw tokens.expected("'~' or an assignment");
  }

  private Statement tilde(Expr left) {
    Token name = tokens.name("a distribution's name");
    tokens.expect("(", "after the distribution's name");
    List<Expr> arguments = tokens.accept(")") ? List.of() : expressions.list(")");
    Expr low = null;
    Expr high = null;
    if (tokens.peek(1).is("[") && tokens.accept("T")) {
      tokens.next();
      low = tokens.at(",") ? null : expressions.expression();
      tokens.expect(",", "between the ends of the truncation");
      high = tokens.at("]") ? null : expressions.expression();
      tokens.expect("]", "to close the truncation");
    }
    return new Statement.Tilde(name.offset(), left, name.text(), arguments, low, high);
  }
}
