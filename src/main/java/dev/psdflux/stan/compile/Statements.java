package dev.psdflux.stan.compile;

import dev.psdflux.formula.Names;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.constraint.Constraints;
import dev.psdflux.stan.run.Arithmetic;
import dev.psdflux.stan.run.Code;
import dev.psdflux.stan.run.Control;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Indexing;
import dev.psdflux.stan.run.UserFunction;
import dev.psdflux.stan.run.Variable;
import dev.psdflux.stan.syntax.Expr;
import dev.psdflux.stan.syntax.SizedType;
import dev.psdflux.stan.syntax.Statement;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks statements, and turns them into code. */
final class Statements {
  private static final Map<String, Type> PLAIN_TYPES =
      Map.of(
          "int",
          Type.INT,
          "real",
          Type.REAL,
          "vector",
          Type.VECTOR,
          "row_vector",
          Type.ROW_VECTOR,
          "matrix",
          Type.MATRIX);

  private final Scope scope;
  private final Expressions expressions;

  Statements(Scope scope, Functions functions) {
    this.scope = scope;
    expressions = new Expressions(scope, functions);
  }

  /**
   * Compiles statements whose variables outlive them.
   *
   * @param declared gains their declarations
   * @param top whether these are the top of a block, where sizes depend on data alone
   */
  Code.Action sequence(List<Statement> statements, List<Declaration> declared, boolean top) {
    Code.Action[] actions = new Code.Action[statements.size()];
    for (int at = 0; at < actions.length; at++) {
      actions[at] =
          statements.get(at) instanceof Statement.Declare declare
              ? declare(declare, declared, top)
              : compile(statements.get(at));
    }
    int[] offsets = statements.stream().mapToInt(Statement::offset).toArray();
    return run -> {
      for (int at = 0; at < actions.length && !run.live.is(0); at++) {
        Control.perform(run, offsets[at], actions[at]);
      }
    };
  }

  /** Compiles statements in a scope of their own. */
  Code.Action block(List<Statement> statements) {
    List<Declaration> locals = new ArrayList<>();
    scope.open();
    Code.Action body = sequence(statements, locals, false);
    scope.close();
    return run -> {
      body.in(run);
      run.allowance.spend(locals.size());
      for (Declaration local : locals) {
        local.drop(run);
      }
    };
  }

  private Code.Action nested(@Nullable Statement statement) {
    return block(
        statement == null
            ? List.of()
            : statement instanceof Statement.Block braces
                ? braces.statements()
                : List.of(statement));
  }

  private Code.Action compile(Statement statement) {
    int offset = statement.offset();
    if (statement instanceof Statement.Assign assign) {
      return assign(assign);
    }
    if (statement instanceof Statement.Tilde tilde) {
      scope.requirePlace(offset, "a ~ statement", "_lp", Tree.Section.MODEL);
      return expressions.calls.distribution(tilde);
    }
    if (statement instanceof Statement.Increment increment) {
      return increment(increment);
    }
    if (statement instanceof Statement.Perform perform) {
      return expressions.calls.forEffect(perform.call());
    }
    if (statement instanceof Statement.If branch) {
      Code condition = expressions.condition(branch.condition());
      Code.Action then = nested(branch.then());
      Code.Action otherwise = nested(branch.otherwise());
      return run ->
          Control.branch(run, Arithmetic.truth(run, condition.node(run)), then, otherwise);
    }
    if (statement instanceof Statement.While loop) {
      Code condition = expressions.condition(loop.condition());
      Code.Action body = loopBody(loop.body());
      return run -> Control.repeat(run, condition, body);
    }
    if (statement instanceof Statement.For loop) {
      return range(loop);
    }
    if (statement instanceof Statement.ForEach loop) {
      return each(loop);
    }
    if (statement instanceof Statement.Return exit) {
      return leave(exit);
    }
    if (statement instanceof Statement.Block) {
      return nested(statement);
    }
    if (scope.openLoops == 0) {
      throw new SourceException(offset, "break and continue may stand only in a loop");
    }
    return statement instanceof Statement.Break ? Control::leaveLoop : Control::nextTurn;
  }

  private Code.Action declare(Statement.Declare declare, List<Declaration> declared, boolean top) {
    SizedType written = declare.type();
    String name = Names.quoted(declare.name());
    Type constrained = Constraints.typeOf(written.name());
    Type own = constrained != null ? constrained : PLAIN_TYPES.get(written.name());
    if (own == null) {
      throw new SourceException(
          declare.offset(), "the type " + Names.quoted(written.name()) + " is not supported");
    }

    Type type = new Type(own.kind(), written.arraySizes().size());
    scope.dataOnly = top;
    List<Code> arraySizes = sizes(written.arraySizes(), name);
    List<Code> ownSizes = sizes(written.sizes(), name);
    scope.dataOnly = false;

    Code lower = bound(written.lower(), type, name);
    Code upper = bound(written.upper(), type, name);
    Code shift = bound(written.offset(), type, name);
    Code multiplier = bound(written.multiplier(), type, name);
    int slot = scope.declare(declare.offset(), declare.name(), type, "");
    Declaration declaration =
        new Declaration(
            declare.offset(),
            declare.name(),
            slot,
            type,
            written.name(),
            arraySizes,
            ownSizes,
            lower,
            upper,
            shift,
            multiplier);
    declared.add(declaration);
    if (declare.value() == null) {
      return declaration::declare;
    }
    Code value = expressions.compile(declare.value(), type, "the value of " + name);
    return run -> Indexing.write(run, declaration.declare(run), List.of(), value.in(run), name);
  }

  private List<Code> sizes(List<Expr> sizes, String name) {
    return sizes.stream()
        .map(size -> expressions.compile(size, Type.INT, "a size of " + name))
        .toList();
  }

  private @Nullable Code bound(@Nullable Expr expr, Type type, String name) {
    Code code = expr == null ? null : expressions.compile(expr);
    Type number = type.kind() == Type.Kind.INT ? Type.INT : Type.REAL;
    if (expr != null
        && code != null
        && Stream.of(number, type, new Type(type.kind(), 0))
            .noneMatch(allowed -> allowed.accepts(code.type()))) {
      throw new SourceException(
          expr.offset(), name + " is " + type + ", and cannot be constrained by " + code.type());
    }
    return code;
  }

  private Code.Action assign(Statement.Assign assign) {
    Deque<Expr.Indexed> brackets = new ArrayDeque<>();
    Expr base = assign.target();
    while (base instanceof Expr.Indexed indexed) {
      brackets.push(indexed);
      base = indexed.base();
    }
    if (!(base instanceof Expr.Name variable)) {
      throw new SourceException(
          assign.offset(), "only a variable, or a part of one, can be assigned to");
    }
    String name = Names.quoted(variable.name());
    Scope.Entry entry = scope.find(variable.offset(), variable.name());
    if (!entry.fixedAs().isEmpty() || entry.section() != scope.section) {
      throw new SourceException(
          variable.offset(),
          name
              + " cannot be assigned to here, since it "
              + (entry.fixedAs().isEmpty()
                  ? "belongs to " + Scope.shown(Objects.requireNonNull(entry.section()))
                  : "is " + entry.fixedAs()));
    }
    List<Indexing> chain = brackets.stream().map(expressions::indexing).toList();
    Type type = entry.type();
    for (Indexing link : chain) {
      type = Expressions.typeAfter(type, link);
    }
    Code right = expressions.compile(assign.value());
    Code value =
        assign.operator().isEmpty()
            ? right
            : expressions.operators.binary(
                assign.offset(), assign.operator(), expressions.compile(assign.target()), right);
    if (!type.accepts(value.type())) {
      throw new SourceException(
          assign.offset(),
          "cannot assign "
              + value.type()
              + " to "
              + (chain.isEmpty() ? "" : "this part of ")
              + name
              + ", which is "
              + type);
    }
    int slot = entry.slot();
    return run -> Indexing.write(run, run.variable(slot), chain, value.in(run), name);
  }

  private Code.Action increment(Statement.Increment increment) {
    int offset = increment.offset();
    if (increment.jacobian()) {
      scope.requirePlace(offset, "jacobian +=", "_jacobian", Tree.Section.TRANSFORMED_PARAMETERS);
    } else {
      scope.requirePlace(offset, "target +=", "_lp", Tree.Section.MODEL);
    }
    Code value = expressions.compile(increment.value());
    return run -> {
      for (Node term : value.in(run).elements()) {
        run.addTerm(term, offset);
      }
    };
  }

  private Code.Action range(Statement.For loop) {
    Code low = expressions.compile(loop.low(), Type.INT, "the start of a loop");
    Code high = expressions.compile(loop.high(), Type.INT, "the end of a loop");
    scope.open();
    int slot = scope.declare(loop.offset(), loop.name(), Type.INT, "a loop's variable");
    Code.Action body = loopBody(loop.body());
    scope.close();
    return run -> {
      long[] next = {low.integer(run)};
      // As in Stan, the end is evaluated again before each turn.
      Control.loop(
          run,
          () -> {
            run.frame[slot] = new Variable(Value.integer((int) next[0]), run.live);
            return next[0]++ <= high.integer(run);
          },
          body);
    };
  }

  private Code.Action each(Statement.ForEach loop) {
    Code container = expressions.compile(loop.container());
    if (container.type().isScalar()) {
      throw new SourceException(
          loop.offset(), "a loop needs a range or a container, but got " + container.type());
    }
    boolean matrix = container.type().equals(Type.MATRIX);
    scope.open();
    int slot =
        scope.declare(
            loop.offset(),
            loop.name(),
            matrix ? Type.REAL : container.type().element(),
            "a loop's variable");
    Code.Action body = loopBody(loop.body());
    scope.close();
    return run -> {
      Value all = container.in(run);
      int[] next = {0};
      Control.loop(
          run,
          () -> {
            int at = next[0]++;
            boolean more = at < (matrix ? all.count() : all.size(0));
            if (more) {
              run.allowance.spend(matrix ? 1 : all.count() / all.size(0));
              run.frame[slot] =
                  new Variable(
                      matrix
                          ? Value.real(all.get(at % all.rows(), at / all.rows()))
                          : all.element(at).copy(),
                      run.live);
            }
            return more;
          },
          body);
    };
  }

  private Code.Action loopBody(Statement body) {
    scope.openLoops++;
    Code.Action action = nested(body);
    scope.openLoops--;
    return action;
  }

  private Code.Action leave(Statement.Return exit) {
    UserFunction function = scope.function;
    if (function == null) {
      throw new SourceException(exit.offset(), "return may stand only in a function");
    }
    if (function.result == null || exit.value() == null) {
      if (function.result != null || exit.value() != null) {
        throw new SourceException(exit.offset(), "this return does not match " + function);
      }
      return run -> Control.leaveFunction(run, UserFunction.NOTHING);
    }
    Code value =
        expressions.compile(
            exit.value(), function.result, "the result of " + Names.quoted(function.name));
    return run -> Control.leaveFunction(run, value.in(run));
  }
}
