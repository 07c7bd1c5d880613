package dev.psdflux.server.protocol;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.text.Failures;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.Remainder;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.catalog.Submission;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.SpareBatches;
import dev.psdflux.server.quota.Usage;
import dev.psdflux.target.InputValues;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;

/**
 * The protocol of /v1/stream for one connection, with no socket in it. Any thread may call it: each
 * event becomes a task for one worker, which alone touches the state.
 */
public final class StreamSession {
  /** The frames that the subscriber asks for at first, and may have in flight. */
  public static final int WINDOW = 4;

  private static final Logger LOG = LoggerFactory.getLogger(StreamSession.class);
  private static final Duration HEARTBEAT = Duration.ofSeconds(5);
  private static final int SHORT_MESSAGE_BYTES = 4096;
  // The kernel takes this much at once from a new connection.
  private static final int SHORT_REPORT_BYTES = 8192;

  private final Models models;
  private final Scheduler scheduler;
  private final Executor worker;
  private final Scheduler slowWork;
  private final Scheduler parsing;
  private final Sinks.Empty<Void> over = Sinks.empty();
  private final Sinks.Many<Frame> out =
      Sinks.many().unicast().onBackpressureBuffer(new ConcurrentLinkedQueue<>());
  private final Disposable.Composite work = Disposables.composite();
  // Only the latest is kept, so a client that does not read builds no queue.
  private final AtomicReference<@Nullable FitProgress> progress = new AtomicReference<>();
  private final AtomicReference<@Nullable String> warning = new AtomicReference<>();
  private final AtomicReference<@Nullable Frame> question = new AtomicReference<>();
  private final Usage.StreamRecord record;
  private final SpareBatches spares;
  private final Quota.Share activity;
  private final Quota.Share longReport;
  private final RemoteDensity remote = new RemoteDensity(frame -> offer(question, frame));
  private final Sinks.Empty<Void> inputsKnown = Sinks.empty();
  private final Disposable.Swap backlog = Disposables.swap();
  private @Nullable InputChanges changes;
  private @Nullable Opened opened;
  private @Nullable SampleFeed feed;
  private long demand;
  private boolean sampling;
  private boolean ended;
  private volatile boolean binary;

  private record Opened(ServedModel model, SampleOptions options) {}

  /**
   * Creates a session.
   *
   * @param scheduler runs the short tasks, each of at most a few frames
   * @param socketThread runs them once the stream is binary. They then only copy bytes, which costs
   *     less than waking another thread
   * @param slowWork prepares streams
   * @param parsing parses long messages, few at a time since that takes several times their size
   */
  public StreamSession(
      Models models,
      Usage usage,
      Scheduler scheduler,
      Executor socketThread,
      Scheduler slowWork,
      Scheduler parsing) {
    this.parsing = parsing;
    record = usage.newStream("socket");
    activity = usage.streams.share();
    longReport = usage.streams.share();
    spares = usage.spares;
    this.models = models;
    this.scheduler = scheduler;
    Executor shared = scheduler::schedule;
    worker = new SerialExecutor(task -> (binary ? socketThread : shared).execute(task));
    this.slowWork = slowWork;
    work.add(backlog);
  }

  /**
   * Returns what to send, to one subscriber. It ends with a close frame and never fails. Cancelling
   * stops the fit and the stream.
   */
  public Flux<Frame> frames() {
    return out.asFlux()
        .doOnRequest(count -> run(() -> demand += Math.min(count, Integer.MAX_VALUE)))
        .doFinally(
            signal -> {
              record.end("left");
              work.dispose();
              over.tryEmitEmpty();
            });
  }

  /** Frees the session's quotas, once its last frame has left the memory. */
  public void release() {
    activity.dispose();
    longReport.dispose();
  }

  /** Takes a text message. The result completes when the next one may follow. */
  public Mono<Void> receive(byte[] text) {
    AtomicReference<byte[]> once = new AtomicReference<>(text);
    return Mono.fromSupplier(() -> MessageParser.parse(once.getAndSet(new byte[0])))
        .subscribeOn(text.length > SHORT_MESSAGE_BYTES ? parsing : scheduler)
        .flatMap(this::submit)
        .doOnError(this::fail)
        .onErrorComplete()
        .or(over.asMono())
        .doFinally(signal -> once.set(new byte[0]));
  }

  /** Ends the session with an error message. */
  public void fail(Throwable failure) {
    run(() -> endWith(failure));
  }

  /** Ends the session because the server is stopping. */
  public void goAway() {
    run(() -> end(new Frame.Close(1001, "stopping")));
  }

  /** Completes when the message takes no more memory, and a change after it can be checked. */
  private Mono<Void> submit(ClientMessage message) {
    Mono<Void> handled =
        Mono.create(
            done ->
                run(
                    () -> {
                      handle(message);
                      done.success();
                    }));
    if (!(message instanceof ClientMessage.Open open)) {
      return handled;
    }
    Submission problem = open.problem();
    return handled.then(problem == null ? inputsKnown.asMono() : problem.whenRead());
  }

  private void handle(ClientMessage message) {
    if (message instanceof ClientMessage.Request request) {
      if (feed == null) {
        throw MessageParser.wrong("send open before request");
      }
      feed.grant(request.count());
    } else if (message instanceof ClientMessage.Given given) {
      if (feed == null) {
        throw MessageParser.wrong("send open before given");
      }
      // If the inputs are still unknown then the open has failed, and its error is on the way.
      if (changes != null) {
        changes.add(given);
      }
    } else if (message instanceof ClientMessage.Answer answer) {
      remote.answer(answer);
    } else if (message instanceof ClientMessage.Open open) {
      if (feed != null) {
        throw MessageParser.wrong("a connection carries one stream; connect again for another");
      }
      feed = new SampleFeed(open, activity, record::sent);
      start(open, feed);
    }
  }

  private void start(ClientMessage.Open open, SampleFeed samples) {
    Submission problem = open.problem();
    Mono<ServedModel> model;
    if (problem == null) {
      model = models.find(open.model()).doOnNext(found -> learn(open, found.report().inputs()));
    } else {
      problem.onInputs(inputs -> learn(open, inputs));
      model = fit(problem);
    }
    work.add(
        model
            .publishOn(slowWork)
            .doOnNext(served -> prepare(open, served, samples))
            .subscribe(null, this::fail));
  }

  /** Checks the first values, before any fit is spent, and lets changes follow. */
  private void learn(ClientMessage.Open open, List<Input> inputs) {
    firstValues(open, inputs);
    run(() -> changes = new InputChanges(inputs));
    inputsKnown.tryEmitEmpty();
  }

  // An empty stream needs no values, which is how a client looks up or fits a family.
  private static double[] firstValues(ClientMessage.Open open, List<Input> inputs) {
    return open.given().isEmpty() && open.options().limit().orElse(1) == 0
        ? new double[0]
        : InputValues.ordered(inputs, open.given());
  }

  private void prepare(ClientMessage.Open open, ServedModel served, SampleFeed samples) {
    SampleOptions options = open.options().withWarnings(text -> offer(warning, text));
    List<String> columns = served.columns().apply(options);
    double[] values = firstValues(open, served.report().inputs());
    FitReport member = values.length == 0 ? null : served.member().apply(values).report();
    Frame.Text ready =
        ServerMessages.ready(served.id(), options.seed(), columns, served.report(), member);
    record.opened(served.id(), options.seed(), options.start());
    if (ready.payload().length > SHORT_REPORT_BYTES) {
      longReport.hold(1 + ready.payload().length / (WINDOW * Frame.MAX_PAYLOAD));
    }
    run(
        () -> {
          opened = new Opened(served, options);
          samples.connect(newBacklog(opened, values, options.start()), columns.size());
          announce(ready);
          binary = open.format() == ClientMessage.Format.F64;
        });
  }

  // Each set of values has a backlog of its own, so no late or spare batch can pass for a new one.
  private Backlog newBacklog(Opened stream, double[] values, long start) {
    Backlog fresh =
        new Backlog(
            part -> stream.model().batchesAt(values, part),
            Remainder.of(stream.options(), start),
            spares,
            this::run);
    backlog.update(fresh);
    return fresh;
  }

  /** Switches to the next values, and returns the answer, which must be the next frame. */
  private Frame change(Opened stream, InputChanges waiting, SampleFeed samples) {
    InputChanges.Change change = waiting.remove();
    long first = stream.options().start();
    long start = change.start().orElse(samples.next());
    if (start < first || start > samples.next()) {
      throw MessageParser.wrong(
          "start must be from "
              + first
              + " to "
              + samples.next()
              + ", the next index, but is "
              + start);
    }
    samples.switchTo(newBacklog(stream, change.values(), start));
    return ServerMessages.given(start, waiting.named(change));
  }

  // A browser sees no pings, so a long stage repeats its progress to show that the fit is alive.
  private Mono<ServedModel> fit(Submission problem) {
    AtomicReference<@Nullable FitProgress> latest = new AtomicReference<>();
    Disposable heartbeat =
        Flux.interval(HEARTBEAT)
            .mapNotNull(tick -> latest.get())
            .subscribe(step -> run(() -> progress.compareAndSet(null, sampling ? null : step)));
    work.add(heartbeat);
    return models
        .fit(
            problem,
            step -> {
              latest.set(step);
              offer(progress, step);
            },
            remote::evaluate)
        .doFinally(signal -> heartbeat.dispose());
  }

  private void announce(Frame ready) {
    progress.set(null);
    question.set(null);
    sampling = true;
    send(ready);
  }

  private <T> void offer(AtomicReference<@Nullable T> slot, T latest) {
    if (slot.getAndSet(latest) == null) {
      run(() -> {});
    }
  }

  /** Changes the state on the worker, then sends whatever that made possible. */
  private void run(Runnable change) {
    try {
      worker.execute(() -> step(change));
    } catch (RejectedExecutionException serverHasStopped) {
      work.dispose();
    }
  }

  private void step(Runnable change) {
    try {
      if (!ended && !work.isDisposed()) {
        change.run();
        pump();
      }
    } catch (RuntimeException | OutOfMemoryError failure) {
      endWith(failure);
    }
  }

  private void pump() {
    while (!ended && feed != null) {
      Frame next = demand > 0 ? next(feed) : null;
      if (next != null) {
        send(next);
      } else if (demand > 0 && feed.failure() != null) {
        endWith(Objects.requireNonNull(feed.failure()));
      } else if (feed.finished()) {
        send(ServerMessages.complete());
        end(new Frame.Close(1000, "complete"));
      } else {
        return;
      }
    }
  }

  private @Nullable Frame next(SampleFeed samples) {
    FitProgress step = progress.getAndSet(null);
    if (step != null) {
      return ServerMessages.progress(step);
    }
    String text = warning.getAndSet(null);
    if (text != null) {
      return ServerMessages.warning(text);
    }
    if (sampling && demand >= WINDOW) {
      longReport.dispose();
    }
    if (opened != null && changes != null && !changes.isEmpty() && samples.canSwitch()) {
      return change(opened, changes, samples);
    }
    Frame asked = question.getAndSet(null);
    return asked != null ? asked : samples.poll(demand >= WINDOW);
  }

  private void endWith(Throwable thrown) {
    PsdFluxException failure = Failures.coded(thrown);
    if (failure.code() == ErrorCode.INTERNAL || failure.code() == ErrorCode.IO) {
      LOG.error("a stream failed", thrown);
    }
    send(ServerMessages.error(failure));
    end(
        thrown instanceof ProtocolViolation breach
            ? new Frame.Close(breach.status, failure.code().label())
            : ServerMessages.close(failure.code()));
  }

  private void end(Frame.Close close) {
    record.end(close.reason());
    send(close);
    ended = true;
    work.dispose();
    out.tryEmitComplete();
  }

  private void send(Frame frame) {
    demand--;
    out.tryEmitNext(frame);
  }
}
