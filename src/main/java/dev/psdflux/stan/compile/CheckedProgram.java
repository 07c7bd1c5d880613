package dev.psdflux.stan.compile;

import dev.psdflux.formula.Names;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.run.Code;
import dev.psdflux.stan.run.Control;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.UserFunction;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.stan.value.Type;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** A program whose names and types are right, ready to be run on any data. It is immutable. */
public final class CheckedProgram {
  private final Map<Tree.Section, Block> blocks = new EnumMap<>(Tree.Section.class);
  private final int slots;

  /** A block's statements, and the variables at its top. */
  public record Block(List<Declaration> declarations, Code.Action body) {
    /** Runs the statements, and then checks the variables' constraints. */
    public void run(Execution run) {
      body.in(run);
      declarations.forEach(
          declaration -> Control.perform(run, declaration.offset(), declaration::check));
    }
  }

  /** Checks a program, or throws {@link SourceException}. */
  public CheckedProgram(Tree tree, Library library) {
    Functions functions = new Functions(library);
    List<UserFunction> signatures =
        tree.functions().stream().map(function -> declare(function, functions)).toList();
    for (int at = 0; at < signatures.size(); at++) {
      define(tree.functions().get(at), signatures.get(at), functions);
    }
    for (UserFunction function : functions.all()) {
      if (!function.isDefined()) {
        throw new SourceException(
            function.offset(),
            Names.quoted(function.name) + " has no body; functions in C++ are not supported");
      }
    }
    Scope scope = new Scope(null);
    Statements statements = new Statements(scope, functions);
    for (Tree.Section section : Tree.Section.values()) {
      scope.section = section;
      List<Declaration> declared = new ArrayList<>();

      Code.Action body =
          section == Tree.Section.MODEL
              ? statements.block(tree.section(section))
              : statements.sequence(tree.section(section), declared, true);
      declared.forEach(declaration -> requireReal(section, declaration));
      blocks.put(section, new Block(List.copyOf(declared), body));
    }
    slots = scope.slots();
  }

  /** Returns the signatures of the functions that belong to the language itself. */
  public static List<String> specialFunctions() {
    return Stream.concat(
            Calls.SPECIAL.stream(),
            Operators.BY_NAME.keySet().stream().map(name -> "T " + name + "(T x, T y)"))
        .toList();
  }

  public Block block(Tree.Section section) {
    return Objects.requireNonNull(blocks.get(section));
  }

  /** Returns how many variables a run needs room for. */
  public int slots() {
    return slots;
  }

  private static UserFunction declare(Tree.Function function, Functions functions) {
    List<Type> types = function.parameters().stream().map(Tree.Parameter::type).toList();
    for (UserFunction known : functions.all()) {
      if (known.name.equals(function.name()) && known.parameters.equals(types)) {
        if (!Objects.equals(known.result, function.result())) {
          throw new SourceException(function.offset(), "this differs from the earlier " + known);
        }
        return known;
      }
    }
    UserFunction fresh =
        new UserFunction(function.offset(), function.name(), types, function.result());
    functions.add(fresh);
    return fresh;
  }

  private static void define(Tree.Function function, UserFunction signature, Functions functions) {
    if (function.body() == null) {
      return;
    }
    if (signature.isDefined()) {
      throw new SourceException(
          function.offset(), Names.quoted(function.name()) + " is already defined");
    }
    Scope scope = new Scope(signature);
    function
        .parameters()
        .forEach(
            parameter ->
                scope.declare(
                    parameter.offset(),
                    parameter.name(),
                    parameter.type(),
                    "a function's argument"));
    Code.Action body = new Statements(scope, functions).block(List.of(function.body()));
    signature.define(body, scope.slots());
  }

  private static void requireReal(Tree.Section section, Declaration declaration) {
    if (declaration.type().kind() == Type.Kind.INT
        && (section == Tree.Section.PARAMETERS || section == Tree.Section.TRANSFORMED_PARAMETERS)) {
      throw new SourceException(
          declaration.offset(),
          Names.quoted(declaration.name()) + " cannot be an int in " + Scope.shown(section));
    }
  }
}
