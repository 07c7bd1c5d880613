package dev.psdflux.sample.stream;

import dev.psdflux.mixture.Fitted;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.ModelCursor;
import dev.psdflux.target.Density;
import dev.psdflux.target.Outputs;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** All that one thread needs to fill a block. A model's streams borrow these from one pool. */
final class Workspace {
  /** The most columns after the variables: logDensity and logWeight. */
  static final int EXTRA_COLUMNS = 2;

  final ModelCursor cursor;

  /** The block, one array per variable. */
  final double[][] axes;

  /** The block's columns after the variables, in their order in the stream. */
  final double[][] extras;

  /** Room for draws that replace refused ones. */
  final double[][] spareAxes;

  /** Room for two numbers about each of those draws, and for a list of their rows. */
  final double[][] spareColumns;

  final int[] spareRows;
  final boolean[] allowed;

  private final @Nullable Density density;
  private Density.@Nullable Evaluator evaluator;
  private OutputBlocks.@Nullable Room room;
  private RejectedBlocks.@Nullable Room rejectionRoom;

  Workspace(MixtureSampler sampler, Fitted fitted, int rows) {
    cursor = new ModelCursor(fitted, sampler);
    axes = new double[fitted.box().dimension()][rows];
    extras = new double[EXTRA_COLUMNS][rows];
    spareAxes = new double[axes.length][rows];
    allowed = new boolean[rows];
    spareColumns = new double[2][rows];
    spareRows = new int[rows];
    density = fitted.density();
  }

  /** Returns this workspace's evaluator of the target, which must be present. */
  Density.Evaluator evaluator() {
    if (evaluator == null) {
      evaluator = Objects.requireNonNull(density).newEvaluator();
    }
    return evaluator;
  }

  /** Returns the room for derived columns, which from now on are what a block holds. */
  OutputBlocks.Room room(Outputs outputs) {
    if (room == null) {
      room = new OutputBlocks.Room(outputs, allowed.length);
    }
    return room;
  }

  RejectedBlocks.Room rejectionRoom(Supplier<RejectedBlocks.Room> maker) {
    if (rejectionRoom == null) {
      rejectionRoom = maker.get();
    }
    return rejectionRoom;
  }

  /** Returns about how much memory this takes. */
  long bytes() {
    return cursor.bytes()
        + (rejectionRoom == null ? 0 : rejectionRoom.bytes())
        + (room == null ? 0 : room.bytes())
        + (evaluator == null ? 0 : evaluator.bytes())
        + (long) Double.BYTES * allowed.length * (2L * axes.length + 2 * EXTRA_COLUMNS + 1);
  }

  /** Copies some of the block's samples to {@code out}, row by row from its start. */
  void copyRows(int first, int rows, int columns, double[] out) {
    for (int column = 0; column < columns; column++) {
      double[] values =
          room != null
              ? room.kept()[column]
              : column < axes.length ? axes[column] : extras[column - axes.length];
      for (int row = 0; row < rows; row++) {
        out[row * columns + column] = values[first + row];
      }
    }
  }
}
