package dev.psdflux.stan.compile;

import dev.psdflux.formula.Names;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Code;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Truncation;
import dev.psdflux.stan.run.UserFunction;
import dev.psdflux.stan.syntax.Expr;
import dev.psdflux.stan.syntax.Statement;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Checks calls, and distribution statements. */
final class Calls {
  /** The functions that belong to the language, and are in no library. */
  static final List<String> SPECIAL =
      List.of(
          "real target()",
          "void print(T x, ...)",
          "void reject(T x, ...)",
          "void fatal_error(T x, ...)",
          "real reduce_sum(function f, array x, int grainsize, ...)",
          "real reduce_sum_static(function f, array x, int grainsize, ...)",
          "vector map_rect(function f, vector phi, array[] vector theta, array[,] real x_r, array[,] int x_i)");

  private final Expressions expressions;
  private final Functions functions;

  Calls(Expressions expressions, Functions functions) {
    this.expressions = expressions;
    this.functions = functions;
  }

  Code withResult(Expr.Call call) {
    String name = call.name();
    List<Expr> given = call.arguments();
    if (functions.own(name).isEmpty()) {
      if (name.equals("target") && given.isEmpty()) {
        return target(call.offset());
      }
      if (name.equals("reduce_sum") || name.equals("reduce_sum_static")) {
        return reduceSum(call);
      }
      if (name.equals("map_rect")) {
        return mapRect(call);
      }
      String operator = Operators.BY_NAME.get(name);
      if (operator != null && given.size() == 2) {
        return expressions.operators.binary(
            call.offset(),
            operator,
            expressions.compile(given.get(0)),
            expressions.compile(given.get(1)));
      }
    }
    List<Code> arguments = new ArrayList<>();
    Functions.Choice choice = choose(call, arguments);
    if (choice.result() == null) {
      throw new SourceException(
          call.offset(), Names.quoted(name) + " returns nothing, so it has no value");
    }
    return applied(choice, arguments);
  }

  Code.Action forEffect(Expr.Call call) {
    if (List.of("print", "reject", "fatal_error").contains(call.name())) {
      return message(call);
    }
    List<Code> arguments = new ArrayList<>();
    Functions.Choice choice = choose(call, arguments);
    if (choice.result() != null) {
      throw new SourceException(
          call.offset(), "the value of " + Names.quoted(call.name()) + " is not used");
    }
    return run -> choice.form().call(run, values(run, arguments));
  }

  Code.Action distribution(Statement.Tilde tilde) {
    int offset = tilde.offset();
    String name = tilde.name();
    List<Code> arguments =
        Stream.concat(Stream.of(tilde.left()), tilde.arguments().stream())
            .map(expressions::compile)
            .toList();
    List<Type> types = arguments.stream().map(Code::type).toList();
    if (!functions.exists(name + "_lpdf") && !functions.exists(name + "_lpmf")) {
      throw new SourceException(
          offset,
          "the distribution "
              + Names.quoted(name)
              + " is not defined, or not supported"
              + functions.suggestDistribution(name));
    }
    // An old _log name serves both kinds, and is a density if it would take a real outcome.
    List<Type> widened =
        Stream.concat(Stream.of(types.get(0).promoted()), types.stream().skip(1)).toList();
    boolean discrete =
        !functions.exists(name + "_lpdf")
            || (functions.find(offset, name + "_lpmf", types, Map.of()).isPresent()
                && functions.find(offset, name + "_lpmf", widened, Map.of()).isEmpty());
    Functions.Choice density =
        functions.choose(offset, name + (discrete ? "_lpmf" : "_lpdf"), types, Map.of());
    if (!Type.REAL.equals(density.result())) {
      throw new SourceException(
          offset, "the density of " + Names.quoted(name) + " must return a real");
    }
    Truncation truncation =
        tilde.low() == null && tilde.high() == null
            ? null
            : truncation(tilde, types, discrete, density.builtin());
    return run -> {
      List<Value> values = values(run, arguments);
      run.addTerm(density.form().call(run, values).node(), offset);
      if (truncation != null) {
        truncation.apply(run, values);
      }
    };
  }

  static Code applied(Functions.Choice choice, List<Code> arguments) {
    return new Code(
        Objects.requireNonNull(choice.result()),
        run -> choice.form().call(run, values(run, arguments)));
  }

  private Truncation truncation(
      Statement.Tilde tilde, List<Type> types, boolean discrete, boolean builtin) {
    int offset = tilde.offset();
    Type bound = discrete ? Type.INT : Type.REAL;
    Code low =
        tilde.low() == null
            ? null
            : expressions.compile(tilde.low(), bound, "a bound of truncation");
    Code high =
        tilde.high() == null
            ? null
            : expressions.compile(tilde.high(), bound, "a bound of truncation");
    List<Type> whole = Stream.concat(Stream.of(bound), types.stream().skip(1)).toList();
    List<Type> numbers =
        whole.stream().map(type -> type.rank() == 1 ? type.element() : type).toList();
    // As in Stan, two bounds need a cdf for each outcome, and one needs only their sum.
    boolean both = low != null && high != null;
    boolean vectorised =
        builtin
            || (both
                && functions.find(offset, tilde.name() + "_lcdf", numbers, Map.of()).isPresent());
    List<Type> each = vectorised ? numbers : whole;
    if (!each.equals(numbers) && !types.get(0).isScalar() && (both || (discrete && low != null))) {
      throw new SourceException(
          offset,
          "this truncation of "
              + Names.quoted(tilde.name())
              + " is not supported on many outcomes at once; write a loop over them");
    }
    Function<String, Truncation.Form> form =
        suffix -> functions.choose(offset, tilde.name() + suffix, each, Map.of()).form();
    boolean complement =
        low != null
            && (high == null
                || functions.find(offset, tilde.name() + "_lccdf", each, Map.of()).isPresent());
    return new Truncation(
        offset,
        vectorised,
        low,
        high,
        high == null ? null : form.apply("_lcdf"),
        complement ? form.apply("_lccdf") : null,
        discrete && low != null ? form.apply("_lpmf") : null);
  }

  private Functions.Choice choose(Expr.Call call, List<Code> arguments) {
    checkPlace(call.offset(), call.name());
    Map<Integer, List<UserFunction>> passed = new HashMap<>();
    for (Expr argument : call.arguments()) {
      if (argument instanceof Expr.Name name && isFunction(name)) {
        requirePure(name);
        passed.put(arguments.size(), functions.own(name.name()));
        arguments.add(new Code(Type.FUNCTION, run -> Value.scalar(Type.FUNCTION, Node.ZERO)));
      } else {
        arguments.add(expressions.compile(argument));
      }
    }
    return functions.choose(
        call.offset(), call.name(), arguments.stream().map(Code::type).toList(), passed);
  }

  private boolean isFunction(Expr.Name name) {
    return !expressions.scope.has(name.name()) && !functions.own(name.name()).isEmpty();
  }

  private static void requirePure(Expr.Name name) {
    if (Stream.of("_rng", "_lp", "_jacobian").anyMatch(name.name()::endsWith)) {
      throw new SourceException(
          name.offset(), Names.quoted(name.name()) + " has effects, so it cannot be an argument");
    }
  }

  private void checkPlace(int offset, String name) {
    Scope scope = expressions.scope;
    if (scope.dataOnly && (name.endsWith("_rng") || name.endsWith("_lp"))) {
      throw new SourceException(
          offset, "a size at the top of a block cannot call " + Names.quoted(name));
    }
    if (name.endsWith("_rng")) {
      scope.requirePlace(
          offset,
          Names.quoted(name),
          "_rng",
          Tree.Section.TRANSFORMED_DATA,
          Tree.Section.GENERATED_QUANTITIES);
    } else if (name.endsWith("_lp")) {
      scope.requirePlace(
          offset,
          Names.quoted(name),
          "_lp",
          Tree.Section.TRANSFORMED_PARAMETERS,
          Tree.Section.MODEL);
    }
  }

  private Code target(int offset) {
    if (expressions.scope.dataOnly) {
      throw new SourceException(offset, "a size at the top of a block cannot call target()");
    }
    expressions.scope.requirePlace(
        offset, "target()", "_lp", Tree.Section.TRANSFORMED_PARAMETERS, Tree.Section.MODEL);
    return new Code(
        Type.REAL,
        run -> {
          run.allowance.spend(run.terms.size());
          return Value.real(run.terms.stream().reduce(Node.ZERO, run.graph::plus));
        });
  }

  /** The whole array is one slice, since threads share the points of a block instead. */
  private Code reduceSum(Expr.Call call) {
    List<Code> rest = afterFunction(call);
    if (rest.size() < 2
        || rest.get(0).type().depth() == 0
        || !rest.get(1).type().equals(Type.INT)) {
      throw new SourceException(
          call.offset(),
          call.name() + " takes a function, an array, a grain size, and then any other arguments");
    }
    List<Type> types =
        Stream.concat(
                Stream.of(rest.get(0).type(), Type.INT, Type.INT),
                rest.stream().skip(2).map(Code::type))
            .toList();
    Truncation.Form partial = passedFunction(call, types, Type.REAL);
    return new Code(
        Type.REAL,
        run -> {
          List<Value> values = values(run, rest);
          int size = values.get(0).size(0);
          values.set(1, Value.integer(1));
          values.add(2, Value.integer(size));
          return size == 0 ? Value.real(Node.ZERO) : partial.call(run, values);
        });
  }

  private Code mapRect(Expr.Call call) {
    List<Code> rest = afterFunction(call);
    if (rest.size() != 4 || rest.stream().skip(1).anyMatch(code -> code.type().depth() == 0)) {
      throw new SourceException(
          call.offset(), "map_rect takes a function, a vector and three arrays");
    }
    List<Type> types =
        Stream.concat(
                Stream.of(rest.get(0).type()),
                rest.stream().skip(1).map(code -> code.type().element()))
            .toList();
    Truncation.Form job = passedFunction(call, types, Type.VECTOR);
    return new Code(
        Type.VECTOR,
        run -> {
          List<Value> values = values(run, rest);
          int jobs = values.get(1).size(0);
          if (values.get(2).size(0) != jobs || values.get(3).size(0) != jobs) {
            throw new SourceException(
                call.offset(), "the three arrays of map_rect must have one size");
          }
          List<Node> results = new ArrayList<>();
          for (int at = 0; at < jobs; at++) {
            Value part =
                job.call(
                    run,
                    List.of(
                        values.get(0),
                        values.get(1).element(at),
                        values.get(2).element(at),
                        values.get(3).element(at)));
            run.allowance.spend(part.count());
            run.allowance.setTemporaries(run.allowance.temporaries() + part.count());
            results.addAll(Arrays.asList(part.elements()));
          }
          return Value.list(Type.VECTOR, results.size(), results::get);
        });
  }

  private List<Code> afterFunction(Expr.Call call) {
    return call.arguments().stream().skip(1).map(expressions::compile).toList();
  }

  private Truncation.Form passedFunction(Expr.Call call, List<Type> types, Type result) {
    if (call.arguments().get(0) instanceof Expr.Name name && isFunction(name)) {
      requirePure(name);
      Functions.Choice choice = functions.choose(name.offset(), name.name(), types, Map.of());
      if (result.equals(choice.result())) {
        return choice.form();
      }
    }
    throw new SourceException(
        call.offset(),
        call.name() + " needs first the name of a function that returns a " + result);
  }

  private Code.Action message(Expr.Call call) {
    List<Function<Execution, String>> parts = new ArrayList<>();
    for (Expr argument : call.arguments()) {
      if (argument instanceof Expr.Text text) {
        parts.add(run -> text.value());
      } else {
        Code code = expressions.compile(argument);
        parts.add(run -> shown(code.in(run)));
      }
    }
    return run -> {
      run.allowance.spend(parts.size());
      List<String> pieces = parts.stream().map(part -> part.apply(run)).toList();
      Supplier<String> text = () -> String.join("", pieces).replaceAll("\\p{Cc}", " ");
      if (call.name().equals("fatal_error")) {
        throw new SourceException(call.offset(), "the program stops: " + text.get());
      }
      if (call.name().equals("reject")) {
        run.require(Node.ZERO, call.offset(), () -> "the program rejects: " + text.get());
      }
    };
  }

  private static String shown(Value value) {
    return value.type().isScalar() ? Declaration.shown(value.node()) : "a " + value.shape();
  }

  private static List<Value> values(Execution run, List<Code> arguments) {
    List<Value> values = new ArrayList<>(arguments.size());
    for (Code argument : arguments) {
      values.add(argument.in(run));
    }
    return values;
  }
}
