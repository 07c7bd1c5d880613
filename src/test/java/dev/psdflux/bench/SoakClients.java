package dev.psdflux.bench;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.bench.SoakStream.Counts;
import dev.psdflux.bench.SoakStream.Plan;
import dev.psdflux.bench.SoakStream.Transport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** The soak's clients. Each runs on a thread of its own until they are stopped. */
final class SoakClients {
  static final String MODEL = "ring";
  private static final int IDLE_CREDIT = 10;
  private static final int SHOWN_ERRORS = 10;

  final Map<String, Counts> counts = new LinkedHashMap<>();
  private final int port;
  private final FittedModel model;
  private final SplittableRandom seeds = new SplittableRandom(1);
  private final List<Thread> threads = new ArrayList<>();
  private final CountDownLatch stopped = new CountDownLatch(1);

  private interface Visit {
    void run(SplittableRandom random, Counts seen) throws IOException, InterruptedException;
  }

  SoakClients(int port, FittedModel model) {
    this.port = port;
    this.model = model;
  }

  /** Opens the idle streams, and returns when they all wait. Then the other clients start. */
  void start(int idleStreams) throws InterruptedException {
    CountDownLatch waiting = new CountDownLatch(1);
    if (idleStreams > 0) {
      launch("idle", 1, 0, (random, seen) -> idle(idleStreams, waiting, random, seen));
      waiting.await();
    }
    launch("fast", 2, 50, this::fast);
    launch("slow", 16, 100, this::slow);
    launch("stalled", 24, 500, this::stalled);
    launch("vanishing", 2, 30, this::vanishing);
    launch("fitting", 1, 3000, this::fitting);
  }

  /** Waits for every client to finish, which the sockets' timeouts bound. */
  void stop() throws InterruptedException {
    stopped.countDown();
    for (Thread thread : threads) {
      thread.join();
    }
  }

  private void launch(String kind, int clients, int pauseMillis, Visit visit) {
    Counts seen = counts.computeIfAbsent(kind, absent -> new Counts());
    for (int i = 0; i < clients; i++) {
      SplittableRandom random = seeds.split();
      Thread thread =
          new Thread(
              () -> {
                do {
                  attempt(visit, random, seen);
                } while (pause(pauseMillis));
              },
              kind);
      thread.setDaemon(true);
      threads.add(thread);
      thread.start();
    }
  }

  private static boolean attempt(Visit visit, SplittableRandom random, Counts seen) {
    try {
      visit.run(random, seen);
      return true;
    } catch (SoakConnection.Refused busy) {
      seen.refusals.increment();
    } catch (IOException | InterruptedException | RuntimeException | Error failure) {
      seen.errors.increment();
      if (seen.errors.sum() <= SHOWN_ERRORS) {
        System.err.println(Thread.currentThread().getName() + " client: " + failure);
      }
    }
    return false;
  }

  /** Returns whether the soak goes on after this wait. */
  private boolean pause(long millis) {
    try {
      return !stopped.await(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException interrupt) {
      return false;
    }
  }

  private void fast(SplittableRandom random, Counts seen) throws IOException {
    readAll(model, plan(MODEL, random, random.nextInt(1, 200_000), 5000), seen);
  }

  private void slow(SplittableRandom random, Counts seen) throws IOException {
    try (SoakStream stream = new SoakStream(port, model, plan(MODEL, random, -1, 20), seen)) {
      stream.open();
      int steps = random.nextInt(20, 100);
      while (steps-- > 0 && pause(200)) {
        stream.step();
      }
    }
  }

  // What comes after the stall is checked too, well past what the kernel held for it.
  private void stalled(SplittableRandom random, Counts seen) throws IOException {
    try (SoakStream stream = new SoakStream(port, model, plan(MODEL, random, -1, 50_000), seen)) {
      stream.open();
      readTo(stream, 1);
      boolean resumes = pause(random.nextInt(5_000, 60_000)) && random.nextBoolean();
      while (resumes && stream.received() < 400_000 && pause(0)) {
        stream.step();
      }
    }
  }

  private void vanishing(SplittableRandom random, Counts seen) throws IOException {
    try (SoakStream stream = new SoakStream(port, model, plan(MODEL, random, -1, 100), seen)) {
      stream.connection.vanish();
      stream.open();
      for (int steps = random.nextInt(5); steps > 0; steps--) {
        stream.step();
      }
    }
  }

  // Each problem is new, so that the cache of models turns over.
  private void fitting(SplittableRandom random, Counts seen) throws IOException {
    String problem =
        "{variables: {x: [-4, 4], y: [-4, 4]}, logDensity: -(x^2 + y^2 + x*y*"
            + random.nextDouble(0.01, 1)
            + ")}";
    Plan plan = plan(problem, random, 10_000, 1000);
    if (plan.transport() == Transport.SOCKET) {
      readAll(model, plan, seen);
      return;
    }
    String id =
        SoakConnection.JSON
            .readTree(SoakConnection.fetch(port, "POST /v1/models", problem))
            .get("model")
            .asText();
    readAll(
        SoakStream.download(port, id),
        new Plan(plan.transport(), id, plan.options(), plan.binary(), 0),
        seen);
    SoakConnection.fetch(port, "GET /v1/models/" + id + "/summary", "");
    SoakConnection.fetch(port, "GET /v1/models/" + id + "/expect?formula=x*y&precision=0.01", "");
  }

  // At the end each stream takes 10 more samples, which shows that it was held all along.
  private void idle(int count, CountDownLatch waiting, SplittableRandom random, Counts seen)
      throws IOException {
    List<SoakStream> held = new ArrayList<>();
    for (int i = 0; i < count && seen.errors.sum() < SHOWN_ERRORS; i++) {
      attempt((unused, same) -> held.add(openIdle(random, seen)), random, seen);
      if (i % 500 == 499) {
        answerPings(held, random, seen);
      }
    }
    waiting.countDown();
    while (pause(1000)) {
      answerPings(held, random, seen);
    }
    while (!held.isEmpty() && seen.errors.sum() < SHOWN_ERRORS) {
      try (SoakStream stream = held.remove(held.size() - 1)) {
        attempt((unused, same) -> readTo(stream, 2 * IDLE_CREDIT), random, seen);
      }
      if (held.size() % 500 == 0) {
        answerPings(held, random, seen);
      }
    }
  }

  private SoakStream openIdle(SplittableRandom random, Counts seen) throws IOException {
    Plan plan =
        new Plan(Transport.SOCKET, MODEL, options(random), random.nextBoolean(), IDLE_CREDIT);
    SoakStream stream = new SoakStream(port, model, plan, seen);
    try {
      stream.open();
      readTo(stream, IDLE_CREDIT);
    } catch (IOException failure) {
      stream.close();
      throw failure;
    }
    stream.rest();
    return stream;
  }

  private static void answerPings(List<SoakStream> held, SplittableRandom random, Counts seen) {
    held.removeIf(
        stream -> !attempt((unused, same) -> stream.connection.answerPings(), random, seen));
  }

  private void readAll(FittedModel source, Plan plan, Counts seen) throws IOException {
    try (SoakStream stream = new SoakStream(port, source, plan, seen)) {
      stream.open();
      readTo(stream, Long.MAX_VALUE);
    }
  }

  private static void readTo(SoakStream stream, long count) throws IOException {
    boolean more = true;
    while (more && stream.received() < count) {
      more = stream.step();
    }
  }

  /** Draws a plan, half of them over the socket. A negative limit means none. */
  private static Plan plan(String source, SplittableRandom random, long limit, int credit) {
    Transport transport =
        random.nextBoolean()
            ? Transport.SOCKET
            : random.nextInt(4) == 0 ? Transport.HTTP_1_0 : Transport.HTTP_1_1;
    SampleOptions options = options(random);
    return new Plan(
        transport,
        source,
        limit < 0 ? options : options.withLimit(limit),
        random.nextBoolean(),
        random.nextBoolean() ? credit : 0);
  }

  private static SampleOptions options(SplittableRandom random) {
    Correction correction =
        random.nextBoolean()
            ? Correction.NONE
            : random.nextBoolean() ? Correction.REJECT : Correction.WEIGHT;
    return SampleOptions.ofSeed(random.nextLong())
        .withStart(random.nextBoolean() ? 0 : random.nextLong(1L << 40))
        .withCorrection(correction)
        .withWarnings(warning -> {});
  }
}
