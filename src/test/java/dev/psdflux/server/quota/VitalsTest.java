package dev.psdflux.server.quota;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.server.Servers;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class VitalsTest {
  @Test
  void aStuckPoolMakesTheServerUnwellUntilItRecovers() throws InterruptedException {
    AtomicInteger ignored = new AtomicInteger(Vitals.UNWELL + 1);
    CountDownLatch seen = new CountDownLatch(1);
    try (Vitals vitals = new Vitals(1)) {
      Executor pool =
          task -> {
            if (ignored.getAndDecrement() <= 0) {
              task.run();
            } else if (!vitals.isWell()) {
              seen.countDown();
            }
          };
      vitals.watch(List.of(pool), () -> false);
      seen.await();
      Servers.await(vitals::isWell);
    }
  }

  @ParameterizedTest
  @CsvSource({"false, stopped responding", "true, thread has died"})
  void aServerWithNoHopeDies(boolean broken, String words) {
    CompletableFuture<String> cause = new CompletableFuture<>();
    try (Vitals vitals = new Vitals(1)) {
      vitals.onDeath(cause::complete);
      vitals.watch(
          List.of(
              task -> {
                throw new OutOfMemoryError();
              }),
          () -> broken);
      assertThat(cause.join()).contains(words);
      assertThat(vitals.isWell()).isFalse();
    }
  }
}
