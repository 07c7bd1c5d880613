package dev.psdflux.sample.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AttemptTest {
  private final AtomicLong nanos = new AtomicLong();
  private final AtomicBoolean crowded = new AtomicBoolean(true);

  @ParameterizedTest
  @CsvSource({"QUICK, 10, MEDIUM", "MEDIUM, 200, SLOW", "TABLES, 200, SLOW"})
  void aBlockMovesOnWhenItOutstaysItsLane(Lane lane, int millis, Lane next) {
    Attempt attempt = in(lane);
    work(attempt, millis);
    assertThat(attempt.movedTo()).isNull();
    assertThatThrownBy(() -> work(attempt, 1)).isInstanceOf(CancellationException.class);
    assertThat(attempt.movedTo()).isEqualTo(next);
  }

  @Test
  void aBlockStaysUntilItsLaneIsNeeded() {
    crowded.set(false);
    Attempt attempt = in(Lane.QUICK);
    work(attempt, 1000);
    assertThat(attempt.pace()).isEqualTo(Lane.SLOW);
    crowded.set(true);
    assertThatThrownBy(attempt::check).isInstanceOf(CancellationException.class);
    assertThat(attempt.movedTo()).isEqualTo(Lane.SLOW);
  }

  @Test
  void neitherAPauseNorATableMakesABlockSlow() {
    Attempt attempt = in(Lane.QUICK);
    nanos.addAndGet(5_000_000_000L);
    attempt.check();
    attempt.building(1);
    assertThatThrownBy(() -> work(attempt, 1000)).isInstanceOf(CancellationException.class);
    assertThat(attempt.movedTo()).isEqualTo(Lane.TABLES);
    assertThat(attempt.pace()).isEqualTo(Lane.QUICK);
  }

  private Attempt in(Lane lane) {
    return new Attempt(lane, crowded::get, () -> false, nanos::get);
  }

  private void work(Attempt attempt, int millis) {
    for (int i = 0; i < millis; i++) {
      nanos.addAndGet(1_000_000);
      attempt.check();
    }
  }
}
