package dev.psdflux.server.protocol;

import dev.psdflux.api.Batch;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.io.text.NumberText;
import dev.psdflux.server.protocol.ClientMessage.Format;
import java.nio.DoubleBuffer;

/** Cuts batches into frames. */
final class SampleFrames {
  private static final int JSON_ENVELOPE_BYTES = 64;

  /** The bytes of a frame that rows can have in either format. */
  static final int ROOM = Frame.MAX_PAYLOAD - JSON_ENVELOPE_BYTES;

  private SampleFrames() {}

  /** Returns how many of a batch's remaining rows its next frame should hold. */
  static int nextRows(Format format, int columns, int rowsLeft) {
    int most =
        (Frame.MAX_PAYLOAD - (format == Format.F64 ? Long.BYTES : JSON_ENVELOPE_BYTES))
            / longestRow(format, columns);
    // Equal parts, so that a batch just over the limit does not end in a sliver.
    int frames = (rowsLeft + most - 1) / most;
    return (rowsLeft + frames - 1) / frames;
  }

  static int longestRow(Format format, int columns) {
    return format == Format.F64 ? columns * Double.BYTES : longestJsonRow(columns);
  }

  static Frame encode(Format format, Batch batch, int firstRow, int rows) {
    return format == Format.F64 ? binary(batch, firstRow, rows) : json(batch, firstRow, rows);
  }

  private static Frame binary(Batch batch, int firstRow, int rows) {
    int columns = batch.columns();
    return new Frame.Binary(
        batch.start() + firstRow,
        DoubleBuffer.wrap(batch.values(), firstRow * columns, rows * columns));
  }

  private static Frame json(Batch batch, int firstRow, int rows) {
    int longest = JSON_ENVELOPE_BYTES + rows * longestJsonRow(batch.columns());
    return new Frame.Text(
        JsonText.utf8(
            longest,
            json -> {
              json.writeStartObject();
              json.writeStringField("type", "samples");
              json.writeNumberField("start", batch.start() + firstRow);
              json.writeArrayFieldStart("values");
              for (int row = firstRow; row < firstRow + rows; row++) {
                json.writeStartArray();
                for (int column = 0; column < batch.columns(); column++) {
                  JsonText.writeNumber(json, batch.get(row, column));
                }
                json.writeEndArray();
              }
              json.writeEndArray();
              json.writeEndObject();
            }));
  }

  private static int longestJsonRow(int columns) {
    return columns * (NumberText.MAX_LENGTH + 1) + 2;
  }
}
