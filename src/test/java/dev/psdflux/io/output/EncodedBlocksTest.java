package dev.psdflux.io.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class EncodedBlocksTest {
  private static final int GOOD_BLOCKS = 25;

  /** Writes just a batch's first index, and fails from an index on. */
  private record Indices(long end) implements SampleEncoder {
    @Override
    public byte[] header() {
      return new byte[0];
    }

    @Override
    public int room(Batch batch) {
      return Long.BYTES;
    }

    @Override
    public int encode(Batch batch, byte[] out) {
      if (batch.start() >= end) {
        throw new IllegalStateException("at " + batch.start());
      }
      return ByteBuffer.wrap(out).putLong(batch.start()).position();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 5})
  void everyBlockBeforeTheFirstFailureComesInOrder(int threads) {
    SampleReader reader =
        new SampleStreams(SavedFits.mixture(null)).reader(SampleOptions.ofSeed(1).withStart(7));
    long end = (long) GOOD_BLOCKS * reader.blockRows();
    try (EncodedBlocks blocks = new EncodedBlocks(reader, new Indices(end), threads)) {
      for (long next = 7; next < end; ) {
        EncodedBlocks.Chunk chunk = blocks.next();
        assertThat(ByteBuffer.wrap(chunk.bytes).getLong()).isEqualTo(next);
        next += chunk.samples;
      }
      assertThatIllegalStateException().isThrownBy(blocks::next).withMessage("at " + end);
    }
  }
}
