package dev.psdflux.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class SerialExecutorTest {
  private final Queue<Runnable> threads = new ArrayDeque<>();
  private final SerialExecutor serial = new SerialExecutor(threads::add);
  private final List<String> ran = new ArrayList<>();

  @Test
  void tasksKeepTheirOrderAndEachTakesATurnOfItsOwn() {
    serial.execute(
        () -> {
          serial.execute(() -> ran.add("third"));
          assertThat(threads).isEmpty();
          ran.add("first");
        });
    serial.execute(() -> ran.add("second"));
    for (int turn = 1; turn <= 3; turn++) {
      assertThat(threads).hasSize(1);
      threads.remove().run();
      assertThat(ran).isEqualTo(List.of("first", "second", "third").subList(0, turn));
    }
    assertThat(threads).isEmpty();
  }

  @Test
  void aFailureDoesNotHoldUpTheTasksBehindIt() {
    serial.execute(
        () -> {
          throw new IllegalStateException();
        });
    serial.execute(() -> ran.add("next"));
    assertThatIllegalStateException().isThrownBy(threads.remove()::run);
    threads.remove().run();
    assertThat(ran).containsExactly("next");
  }
}
