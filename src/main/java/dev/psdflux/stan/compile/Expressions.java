package dev.psdflux.stan.compile;

import dev.psdflux.formula.Names;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Arithmetic;
import dev.psdflux.stan.run.Code;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Indexing;
import dev.psdflux.stan.syntax.Expr;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Checks expressions, and turns them into code. */
final class Expressions {
  final Scope scope;
  final Operators operators;
  final Calls calls;

  Expressions(Scope scope, Functions functions) {
    this.scope = scope;
    operators = new Operators(functions);
    calls = new Calls(this, functions);
  }

  Code compile(Expr expr) {
    Code code = translate(expr);
    return expr instanceof Expr.Name ? code : new Code(code.type(), run -> counted(run, code));
  }

  /** Evaluates code, whose value then counts as memory in place of those of its operands. */
  private static Value counted(Execution run, Code code) {
    long outer = run.allowance.temporaries();
    long before = run.allowance.spent();
    Value value = code.evaluation().in(run);
    // A view of a variable takes no memory, and next to no steps.
    long fresh = Math.min(value.count(), run.allowance.spent() - before);
    run.allowance.setTemporaries(outer + (value.type().isScalar() ? 0 : fresh));
    return value;
  }

  private Code translate(Expr expr) {
    if (expr instanceof Expr.IntLiteral literal) {
      return constant(Value.integer(literal.value()));
    }
    if (expr instanceof Expr.RealLiteral literal) {
      return constant(Value.real(Node.of(literal.value())));
    }
    if (expr instanceof Expr.Name name) {
      Scope.Entry entry = scope.find(name.offset(), name.name());
      int slot = entry.slot();
      return new Code(entry.type(), run -> run.variable(slot).value());
    }
    if (expr instanceof Expr.Binary binary) {
      return operators.binary(
          binary.offset(), binary.operator(), compile(binary.left()), compile(binary.right()));
    }
    if (expr instanceof Expr.Unary unary) {
      return operators.unary(unary.offset(), unary.operator(), compile(unary.operand()));
    }
    if (expr instanceof Expr.Call call) {
      return calls.withResult(call);
    }
    if (expr instanceof Expr.Conditional conditional) {
      return conditional(conditional);
    }
    if (expr instanceof Expr.Indexed indexed) {
      Code base = compile(indexed.base());
      Indexing indexing = indexing(indexed);
      Type type = typeAfter(base.type(), indexing);
      return new Code(type, run -> indexing.read(run, base.in(run), type));
    }
    if (expr instanceof Expr.ArrayLiteral array) {
      return stacked(array.offset(), array.elements(), true);
    }
    if (expr instanceof Expr.RowLiteral row) {
      return stacked(row.offset(), row.elements(), false);
    }
    throw new SourceException(
        expr.offset(), "text may stand only in print, reject and fatal_error");
  }

  /** Compiles an expression that must have a type, or one that is promoted to it. */
  Code compile(Expr expr, Type wanted, String role) {
    Code code = compile(expr);
    if (!wanted.accepts(code.type())) {
      throw new SourceException(
          expr.offset(), role + " must be " + wanted + ", but is " + code.type());
    }
    return code.type().equals(wanted) ? code : new Code(wanted, run -> code.in(run).as(wanted));
  }

  Code condition(Expr expr) {
    Code code = compile(expr);
    if (!code.type().isScalar()) {
      throw new SourceException(
          expr.offset(), "a condition must be a number, but is " + code.type());
    }
    return Operators.logical(code);
  }

  Indexing indexing(Expr.Indexed indexed) {
    List<Indexing.Subscript> subscripts = new ArrayList<>();
    for (Expr.Subscript subscript : indexed.subscripts()) {
      if (subscript instanceof Expr.Slice slice) {
        subscripts.add(new Indexing.Subscript(null, end(slice.low()), end(slice.high())));
      } else if (subscript instanceof Expr.Pick pick) {
        Code index = compile(pick.index());
        if (index.type().kind() != Type.Kind.INT || index.type().depth() > 1) {
          throw new SourceException(
              pick.index().offset(),
              "an index of "
                  + nameOf(indexed)
                  + " must be an int or an array of them, but is "
                  + index.type());
        }
        subscripts.add(new Indexing.Subscript(index, null, null));
      }
    }
    return new Indexing(indexed.offset(), nameOf(indexed), subscripts);
  }

  static Type typeAfter(Type base, Indexing indexing) {
    List<Indexing.Subscript> subscripts = indexing.subscripts();
    if (subscripts.size() > base.rank()) {
      throw new SourceException(
          indexing.offset(),
          indexing.name()
              + " is "
              + base
              + ", and cannot take "
              + subscripts.size()
              + (subscripts.size() == 1 ? " index" : " indices"));
    }
    IntPredicate kept = at -> at >= subscripts.size() || !subscripts.get(at).isSingle();
    int depth = (int) IntStream.range(0, base.depth()).filter(kept).count();
    boolean first = kept.test(base.depth());
    boolean second = kept.test(base.depth() + 1);
    return new Type(
        switch (base.kind()) {
          case VECTOR, ROW_VECTOR -> first ? base.kind() : Type.Kind.REAL;
          case MATRIX ->
              first
                  ? (second ? Type.Kind.MATRIX : Type.Kind.VECTOR)
                  : (second ? Type.Kind.ROW_VECTOR : Type.Kind.REAL);
          default -> base.kind();
        },
        depth);
  }

  private @Nullable Code end(@Nullable Expr expr) {
    return expr == null ? null : compile(expr, Type.INT, "the end of a range");
  }

  private static String nameOf(Expr expr) {
    Expr base = expr;
    while (base instanceof Expr.Indexed indexed) {
      base = indexed.base();
    }
    return base instanceof Expr.Name name ? Names.quoted(name.name()) : "this value";
  }

  private Code conditional(Expr.Conditional conditional) {
    Code condition = condition(conditional.condition());
    Code then = compile(conditional.then());
    Code otherwise = compile(conditional.otherwise());
    Type type = common(conditional.offset(), then.type(), otherwise.type());
    return new Code(
        type,
        run -> {
          Node truth = Arithmetic.truth(run, condition.node(run));
          if (truth.isConstant()) {
            return (truth.is(0) ? otherwise : then).in(run).as(type);
          }
          return run.choose(
              truth,
              run.where(truth, () -> then.in(run)).as(type),
              run.where(run.not(truth), () -> otherwise.in(run)));
        });
  }

  private Code stacked(int offset, List<Expr> elements, boolean array) {
    List<Code> parts = elements.stream().map(this::compile).toList();
    Type element =
        parts.stream()
            .map(Code::type)
            .reduce((left, right) -> common(offset, left, right))
            .orElse(Type.REAL);
    if (!array && !element.isScalar() && !element.equals(Type.ROW_VECTOR)) {
      throw new SourceException(
          offset, "square brackets take numbers or row vectors, but these are " + element);
    }
    Type type = array ? element.array() : element.isScalar() ? Type.ROW_VECTOR : Type.MATRIX;
    return new Code(
        type,
        run -> {
          List<Value> values = parts.stream().map(part -> part.in(run)).toList();
          Value first = values.isEmpty() ? Value.integer(0) : values.get(0);
          for (Value value : values) {
            if (!value.hasSizesOf(first)) {
              throw new SourceException(
                  offset,
                  "these elements differ in size: " + first.shape() + " and " + value.shape());
            }
          }
          int[] sizes =
              IntStream.concat(IntStream.of(values.size()), Arrays.stream(first.sizes())).toArray();
          return Value.of(
              type, sizes, at -> values.get(at / first.count()).get(at % first.count()));
        });
  }

  private static Type common(int offset, Type left, Type right) {
    if (!left.promoted().equals(right.promoted())) {
      throw new SourceException(
          offset, "these must have one type, but are " + left + " and " + right);
    }
    return left.equals(right) ? left : left.promoted();
  }

  private static Code constant(Value value) {
    return new Code(value.type(), run -> value);
  }
}
