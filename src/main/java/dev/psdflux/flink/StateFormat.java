package dev.psdflux.flink;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/**
 * The source's bytes in a checkpoint. Version 1 is that of Flink's {@code NumberSequenceSource},
 * which release 0.1.0 used.
 */
abstract class StateFormat<T> implements SimpleVersionedSerializer<T> {
  private static final int NUMBER_SEQUENCE = 1;
  private static final int CURRENT = 2;

  abstract void write(T value, DataOutputSerializer out) throws IOException;

  abstract T read(int version, DataInputDeserializer in) throws IOException;

  @Override
  public int getVersion() {
    return CURRENT;
  }

  @Override
  public byte[] serialize(T value) throws IOException {
    DataOutputSerializer out = new DataOutputSerializer(3 * Long.BYTES);
    write(value, out);
    return out.getCopyOfBuffer();
  }

  @Override
  public T deserialize(int version, byte[] bytes) throws IOException {
    if (version != NUMBER_SEQUENCE && version != CURRENT) {
      throw new IOException(
          "the source's state has version " + version + ", which needs a later psdflux");
    }
    return read(version, new DataInputDeserializer(bytes));
  }

  /** A reader's range. */
  static final class Range extends StateFormat<IndexRange> {
    @Override
    void write(IndexRange range, DataOutputSerializer out) throws IOException {
      out.writeLong(range.id());
      out.writeLong(range.first());
      out.writeLong(range.last());
    }

    @Override
    IndexRange read(int version, DataInputDeserializer in) throws IOException {
      // Version 1 also counts from 1, so its ids are negated to keep them apart from new ones.
      long id = version == NUMBER_SEQUENCE ? -Long.parseLong(in.readUTF()) : in.readLong();
      return new IndexRange(id, in.readLong(), in.readLong());
    }
  }

  /** The enumerator's state. */
  static final class Enumerator extends StateFormat<EnumeratorState> {
    private final Range ranges = new Range();
    private final List<IndexRange> lastIndex;

    /** Takes the stream's sample 2^63 - 1, if it has one, since version 1 left that out. */
    Enumerator(List<IndexRange> lastIndex) {
      this.lastIndex = lastIndex;
    }

    @Override
    void write(EnumeratorState state, DataOutputSerializer out) throws IOException {
      out.writeInt(state.pending().size());
      for (IndexRange range : state.pending()) {
        ranges.write(range, out);
      }
      out.writeInt(state.reclaimed().size());
      for (long id : state.reclaimed()) {
        out.writeLong(id);
      }
      out.writeLong(state.lastId());
    }

    @Override
    EnumeratorState read(int version, DataInputDeserializer in) throws IOException {
      List<IndexRange> pending = new ArrayList<>();
      for (int left = in.readInt(); left > 0; left--) {
        pending.add(ranges.read(version, in));
      }
      if (version == NUMBER_SEQUENCE) {
        pending.addAll(lastIndex);
        return new EnumeratorState(pending, Set.of(), IndexRange.UNASSIGNED);
      }
      Set<Long> reclaimed = new HashSet<>();
      for (int left = in.readInt(); left > 0; left--) {
        reclaimed.add(in.readLong());
      }
      return new EnumeratorState(pending, reclaimed, in.readLong());
    }
  }
}
