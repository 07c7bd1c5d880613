package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Elementary;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/**
 * Picks out the parts of a formula that may each raise a mode of their own: the components of a
 * mixture, the bumps in a log density, and the conditions that open a window. They only suggest
 * places to look, so a wrong guess costs time and nothing else.
 */
public final class Terms {
  // Bounds the memory of the terms' tapes, which overlap when terms are nested.
  private static final int MOST_SLOTS = 500_000;

  // Each row costs an ascent, and among many no single row holds up a mode.
  private static final int MOST_DATA_ROWS = 100;

  private final int rows;
  private final Set<Node> curved = new HashSet<>();
  private final Set<Node> wells = new HashSet<>();
  private final Set<Node> bumps = new HashSet<>();
  private final Set<Node> decaying = new HashSet<>();
  private final Set<Node> rescaled = new HashSet<>();
  private final Set<Node> conditions = new HashSet<>();
  private final Set<Visit> visited = new HashSet<>();
  private final Deque<Visit> pending = new ArrayDeque<>();
  private final Set<Choice> chosen = new LinkedHashSet<>();

  /** What a formula's value is. */
  public enum Space {
    LOG_DENSITY,
    DENSITY,
    SIGNED_ROOT,
    CONDITION
  }

  /**
   * A function to maximise, on a log scale, for one thread at a time.
   *
   * @param cost about the nanoseconds of one value
   */
  public record Term(int[] axes, double cost, ToDoubleFunction<double[]> log) {}

  private enum Reading {
    VALUE,
    LOG,
    DISTANCE
  }

  /** A node that the density rises with (sign 1), falls with (-1), or may do either with (0). */
  private record Visit(Node node, int sign, Space space) {}

  private record Choice(Node node, int sign, Reading reading) {}

  private Terms(int rows) {
    this.rows = rows;
  }

  static List<Term> of(Node root, Table table, Space space, int most) {
    Terms terms = new Terms(table.rows());
    Tape.below(root, node -> node.byPoint).forEach(terms::classify);
    if (space == Space.CONDITION) {
      terms.choose(root, 1, Reading.DISTANCE);
    } else if (space == Space.SIGNED_ROOT) {
      terms.summand(root, 0, Space.DENSITY);
    } else {
      terms.summand(root, 1, space);
    }
    while (!terms.pending.isEmpty()) {
      terms.visit(terms.pending.poll());
    }
    return terms.build(table, most);
  }

  private List<Term> build(Table table, int most) {
    List<Choice> choices = new ArrayList<>(chosen);
    // A long table must not crowd out the terms that were written one by one.
    choices.sort(Comparator.comparing(choice -> choice.node.byRow));
    List<Term> terms = new ArrayList<>();
    int slots = 0;
    for (int at = 0; at < choices.size() && terms.size() < most && slots < MOST_SLOTS; at++) {
      Choice choice = choices.get(at);
      Tape tape = new Tape(choice.node, table);
      slots += tape.ops.length;
      LogValues values = new LogValues(tape);
      int[] axes = tape.axes();
      double cost = tape.cost();
      for (int row = 0; row < (choice.node.byRow ? tape.rows : 1) && terms.size() < most; row++) {
        terms.add(new Term(axes, cost, read(choice, values, row)));
      }
    }
    return terms;
  }

  private static ToDoubleFunction<double[]> read(Choice choice, LogValues values, int row) {
    return switch (choice.reading) {
      case VALUE -> point -> choice.sign * values.value(point, row);
      case LOG -> point -> choice.sign * values.log(point, row);
      case DISTANCE -> point -> -Elementary.log(values.distance(point, row, choice.sign > 0));
    };
  }

  /** Records what shapes a node can have, given those of its arguments. */
  private void classify(Node node) {
    if (!node.byPoint || node.arguments().isEmpty()) {
      return;
    }
    Op op = node.op;
    Node last = node.arguments().get(node.arguments().size() - 1);
    boolean turns =
        switch (op) {
          case ABS, POWER, SIN, COS, COSH, MAX, MIN -> true;
          case MULTIPLY -> node.arguments().get(0).byPoint && last.byPoint;
          default -> false;
        };
    mark(curved, node, turns || any(curved, node));
    // A well is like eps + (x - c)^2, whose reciprocal is a bump.
    boolean floored = (op == Op.ADD || op == Op.SUBTRACT) && curved.contains(node);
    mark(wells, node, floored || op == Op.COSH || any(wells, node));
    mark(
        bumps,
        node,
        switch (op) {
          case EXP -> curved.contains(last);
          case DIVIDE -> wells.contains(last) || bumps.contains(node.arguments().get(0));
          case POWER -> isReciprocal(node) || any(bumps, node) || curved.contains(last);
          case MULTIPLY, SQRT -> any(bumps, node);
          default -> false;
        });
    boolean falls = op == Op.EXP || op == Op.POWER || (op == Op.DIVIDE && last.byPoint);
    mark(rescaled, node, (op == Op.DIVIDE && last.byPoint) || any(rescaled, node));
    mark(decaying, node, falls || any(decaying, node));
    mark(
        conditions,
        node,
        switch (op) {
          case LESS, AT_MOST, AND, NOT, HOLDS -> true;
          case MULTIPLY ->
              any(conditions, node)
                  && node.arguments().stream().allMatch(a -> !a.byPoint || conditions.contains(a));
          default -> false;
        });
  }

  private boolean isReciprocal(Node power) {
    Node exponent = power.arguments().get(1);
    return wells.contains(power.arguments().get(0))
        && !(exponent.isConstant() && exponent.value > 0);
  }

  private void visit(Visit visit) {
    Node node = visit.node;
    int sign = visit.sign;
    Space space = visit.space;
    if (conditions.contains(node)) {
      window(node, sign < 0 ? -1 : 1, space);
      return;
    }
    if (space == Space.LOG_DENSITY && sign >= 0 && bumps.contains(node)) {
      component(node, sign, Space.DENSITY);
      space = Space.DENSITY;
    }
    Node first = node.arguments().get(0);
    Node last = node.arguments().get(node.arguments().size() - 1);
    switch (node.op) {
      case ADD, SUBTRACT, SUM -> {
        summand(first, sign, space);
        summand(last, node.op == Op.SUBTRACT ? -sign : sign, space);
      }
      case MULTIPLY, ZERO_TIMES, DIVIDE, POWER -> product(node, sign, space);
      case EXP -> enter(first, sign, Space.LOG_DENSITY);
      case IF -> branches(node, sign, space);
      default -> {
        // Under any other function, a row is a datum of a likelihood and not a line of a table.
        if (!node.byRow || (node.op == Op.MAX && space == Space.DENSITY) || isSharpDatum(node)) {
          function(node, sign, space);
        }
      }
    }
  }

  /**
   * Returns whether a row's likelihood is a mixture of parts with fixed widths, as in a model of
   * outliers. Among few rows, one row's narrow part can raise a mode by itself.
   */
  private boolean isSharpDatum(Node node) {
    boolean mixture =
        node.op == Op.LOG_ADD_EXP || (node.op == Op.LOG && node.arguments().get(0).op == Op.ADD);
    return mixture && rows <= MOST_DATA_ROWS && !rescaled.contains(node);
  }

  private void summand(Node node, int sign, Space space) {
    if (space == Space.DENSITY) {
      component(node, sign, space);
    }
    enter(node, sign, space);
  }

  private void product(Node node, int sign, Space space) {
    Node left = node.arguments().get(0);
    Node right = node.arguments().get(1);
    if (left.equals(right)) {
      if (!node.byRow) {
        enter(left, 0, space);
      }
    } else if (node.op == Op.POWER) {
      boolean reciprocal = isReciprocal(node);
      if (reciprocal && sign >= 0) {
        choose(left, -1, Reading.LOG);
      }
      enter(left, reciprocal ? -sign : sign, space);
    } else {
      int signed = sign * signOf(left) * signOf(right);
      if (node.op == Op.DIVIDE && signed >= 0 && wells.contains(right)) {
        choose(right, -1, Reading.LOG);
      }
      enter(left, sign * signOf(right), space);
      enter(right, (node.op == Op.DIVIDE ? -sign : sign) * signOf(left), space);
    }
  }

  private void branches(Node node, int sign, Space space) {
    for (int side = 1; side <= 2; side++) {
      Node branch = node.arguments().get(side);
      boolean empty =
          branch.isConstant()
              && (Double.isNaN(branch.value)
                  || branch.value == (space == Space.DENSITY ? 0 : Double.NEGATIVE_INFINITY));
      if (!empty) {
        window(node.arguments().get(0), side == 1 ? 1 : -1, space);
        if (!node.byRow || space == Space.DENSITY) {
          component(branch, sign, space);
        }
        enter(branch, sign, space);
      }
    }
  }

  private void function(Node node, int sign, Space space) {
    for (Node argument : node.arguments()) {
      switch (node.op) {
        case LOG, LOG1P -> {
          if (sign <= 0 && curved.contains(argument) && isSmallAtPeak(node)) {
            choose(node, -1, Reading.VALUE);
          }
          summand(argument, sign, Space.DENSITY);
        }
        case LOG_ADD_EXP, MAX, MIN -> {
          int side = node.op == Op.MIN ? -1 : 1;
          Space inner = node.op == Op.LOG_ADD_EXP ? Space.LOG_DENSITY : space;
          if (argument.op != node.op && sign * side >= 0 && curved.contains(argument)) {
            boolean log = inner == Space.DENSITY && (side < 0 || decaying.contains(argument));
            choose(argument, side, log ? Reading.LOG : Reading.VALUE);
          }
          enter(argument, sign, inner);
        }
        case SQRT -> enter(argument, sign, space);
        default -> enter(argument, 0, space);
      }
    }
  }

  private boolean isSmallAtPeak(Node log) {
    return log.op == Op.LOG1P || wells.contains(log);
  }

  private void window(Node condition, int side, Space space) {
    if (!condition.byRow || space == Space.DENSITY) {
      choose(condition, side, Reading.DISTANCE);
    }
  }

  /** Chooses one component of a mixture, without the factors that do not move its peak. */
  private void component(Node node, int sign, Space space) {
    if (space == Space.LOG_DENSITY) {
      if (curved.contains(node) && node.op != Op.IF) {
        choose(node, sign < 0 ? -1 : 1, Reading.VALUE);
      }
      return;
    }
    Node core = node;
    int signed = sign;
    while (core.op == Op.MULTIPLY || core.op == Op.DIVIDE) {
      Node left = core.arguments().get(0);
      Node right = core.arguments().get(1);
      if (right.byPoint && (left.byPoint || core.op == Op.DIVIDE)) {
        break;
      }
      signed *= signOf(left) * signOf(right);
      core = right.byPoint ? right : left;
    }
    boolean isSum = core.op == Op.ADD || core.op == Op.SUBTRACT || core.op == Op.SUM;
    if (signed >= 0 && !isSum && decaying.contains(core)) {
      choose(core, 1, Reading.LOG);
    }
  }

  private void choose(Node node, int sign, Reading reading) {
    if (node.byPoint) {
      chosen.add(new Choice(node, sign, reading));
    }
  }

  private void enter(Node node, int sign, Space space) {
    Visit visit = new Visit(node, sign, space);
    if (node.byPoint && !node.arguments().isEmpty() && visited.add(visit)) {
      pending.add(visit);
    }
  }

  /** Returns the sign of a factor. One that varies is taken for positive, as weights are. */
  private static int signOf(Node factor) {
    return factor.isConstant() && factor.value < 0 ? -1 : 1;
  }

  private static boolean any(Set<Node> kind, Node node) {
    return node.arguments().stream().anyMatch(kind::contains);
  }

  private static void mark(Set<Node> kind, Node node, boolean belongs) {
    if (belongs) {
      kind.add(node);
    }
  }
}
