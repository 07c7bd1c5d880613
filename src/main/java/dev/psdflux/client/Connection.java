package dev.psdflux.client;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.sample.stream.RowBatch;
import java.net.URI;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Mono;

/** One WebSocket connection, which feeds a sink and grants credit as the sink's demand allows. */
final class Connection<T> implements WebSocket.Listener {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MOST_CREDIT = 1 << 18;
  // The server pings at least every 20 seconds. Two checks fit within the default timeout.
  private static final Duration SILENCE = Duration.ofSeconds(25);

  private final FluxSink<T> sink;
  private final Position position;
  private final Deadline deadline;
  private final int creditPerItem;
  private final Function<GivenBatch, Iterable<T>> cut;
  private final StringBuilder text = new StringBuilder();
  private final ByteBuffer frame = ByteBuffer.allocate(1 << 16).order(ByteOrder.LITTLE_ENDIAN);
  private final AtomicBoolean ended = new AtomicBoolean();
  private final AtomicBoolean heard = new AtomicBoolean(true);
  private volatile boolean delivering;
  private CompletableFuture<WebSocket> lastSend = new CompletableFuture<>();
  private long nextIndex;
  private long owed;
  private int columns;
  private boolean fitting;
  // The values that the samples follow, as the server stated them, and the last that it was sent.
  private Map<String, Double> given = Map.of();
  private Map<String, Double> asked = Map.of();
  private boolean unanswered = true;

  Connection(
      FluxSink<T> sink,
      Position position,
      Deadline deadline,
      int creditPerItem,
      Function<GivenBatch, Iterable<T>> cut) {
    this.sink = sink;
    this.position = position;
    this.deadline = deadline;
    this.creditPerItem = creditPerItem;
    this.cut = cut;
    nextIndex = position.remainder().start();
  }

  void open(WebSocket.Builder builder, URI address, ObjectNode open) {
    CompletableFuture<WebSocket> connected = builder.buildAsync(address, this);
    synchronized (this) {
      lastSend = connected;
      asked = position.wanted.get();
      if (!asked.isEmpty()) {
        open.set("given", JSON.valueToTree(asked));
      }
      send(open.toString());
    }
    position.wanted.onChange(this::sendChange);
    Mono.fromFuture(connected).subscribe(null, this::lose);
    // Only a stream gains from dropping a silent connection early, since a fit does not resume.
    Disposable watch =
        open.has("model")
            ? Flux.interval(SILENCE).subscribe(tick -> checkAlive())
            : Disposables.disposed();
    sink.onRequest(count -> grant())
        .onDispose(
            () -> {
              ended.set(true);
              watch.dispose();
              Mono.fromFuture(connected).onErrorComplete().subscribe(WebSocket::abort);
            });
  }

  @Override
  public @Nullable CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
    text.append(part);
    if (last) {
      try {
        handle(JSON.readTree(text.toString()));
      } catch (JsonProcessingException failure) {
        fail(
            new PsdFluxException(
                ErrorCode.INTERNAL, "the server sent text that is not JSON", failure));
      }
      text.setLength(0);
    }
    return readOn(socket);
  }

  @Override
  public @Nullable CompletionStage<?> onBinary(WebSocket socket, ByteBuffer part, boolean last) {
    frame.put(part);
    if (last) {
      long start = frame.flip().getLong();
      double[] values = new double[frame.remaining() / Double.BYTES];
      frame.asDoubleBuffer().get(values);
      frame.clear();
      deliver(new RowBatch(start, values.length / columns, columns, values));
    }
    return readOn(socket);
  }

  @Override
  public @Nullable CompletionStage<?> onPing(WebSocket socket, ByteBuffer message) {
    // One stage of a costly fit can outlast the timeout, and the server limits a fit's time itself.
    if (fitting) {
      deadline.extend();
    }
    return readOn(socket);
  }

  @Override
  public @Nullable CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
    fail(new PsdFluxException(ErrorCode.IO, "the server closed the stream with status " + status));
    return null;
  }

  @Override
  public void onError(WebSocket socket, Throwable failure) {
    lose(failure);
  }

  private void handle(JsonNode message) {
    String type = message.path("type").asText();
    if (type.equals("progress")) {
      fitting = true;
      deadline.extend();
    } else if (type.equals("ready")) {
      fitting = false;
      position.confirm(message);
      columns = message.path("columns").size();
      answered(message.path("given"));
    } else if (type.equals("given")) {
      requireNext(message.path("start").asLong(-1));
      answered(message.path("values"));
    } else if (type.equals("warning")) {
      position.warn(message.path("message").asText());
    } else if (type.equals("complete") && !ended.getAndSet(true)) {
      sink.complete();
    } else if (type.equals("error")) {
      ErrorCode code =
          Arrays.stream(ErrorCode.values())
              .filter(known -> known.label().equals(message.path("code").asText()))
              .findFirst()
              .orElse(ErrorCode.INTERNAL);
      fail(new PsdFluxException(code, message.path("message").asText()));
    }
  }

  private synchronized void answered(JsonNode values) {
    given = RemoteReport.numbers(values);
    unanswered = false;
    grant();
  }

  /**
   * Sends the latest values, and returns whether that is done. One change is on its way at a time,
   * so a flood of them builds no queue here.
   */
  private synchronized boolean sendChange() {
    Map<String, Double> wanted = position.wanted.get();
    if (wanted.equals(asked)) {
      return true;
    }
    if (unanswered || ended.get()) {
      return false;
    }
    asked = wanted;
    unanswered = true;
    ObjectNode change = JSON.createObjectNode().put("type", "given");
    send(change.set("values", JSON.valueToTree(wanted)).toString());
    return true;
  }

  private void requireNext(long start) {
    if (start != nextIndex) {
      throw new PsdFluxException(
          ErrorCode.INTERNAL, "the server sent sample " + start + " in place of " + nextIndex);
    }
  }

  private void deliver(Batch batch) {
    requireNext(batch.start());
    nextIndex += batch.size();
    delivering = true;
    for (T item : cut.apply(new GivenBatch(batch, given))) {
      if (!ended.get()) {
        sink.next(item);
      }
    }
    // Only now, so that demand which these samples have met is never granted twice.
    synchronized (this) {
      owed -= batch.size();
    }
    delivering = false;
    grant();
  }

  private synchronized void grant() {
    long wanted =
        Math.min(
            MOST_CREDIT, Math.min(MOST_CREDIT, sink.requestedFromDownstream()) * creditPerItem);
    // Demand that comes after a change must not overtake it. The answer grants it instead.
    if (sendChange() && !ended.get() && wanted > 0 && owed <= wanted / 2) {
      long credit = wanted - owed;
      send(
          JsonText.object(
              json -> {
                json.writeStringField("type", "request");
                json.writeNumberField("n", credit);
              }));
      owed = wanted;
    }
  }

  // A WebSocket takes one message at a time. A failed send is reported by the reading side.
  private synchronized void send(String message) {
    lastSend = lastSend.thenCompose(socket -> socket.sendText(message, true));
  }

  private void checkAlive() {
    if (!heard.getAndSet(false) && !delivering) {
      fail(new PsdFluxException(ErrorCode.IO, "the server has gone silent"));
    }
  }

  private @Nullable CompletionStage<?> readOn(WebSocket socket) {
    heard.set(true);
    socket.request(1);
    return null;
  }

  private void lose(Throwable failure) {
    if (failure instanceof PsdFluxException coded) {
      fail(coded);
    } else if (failure instanceof WebSocketHandshakeException refusal) {
      int status = refusal.getResponse().statusCode();
      ErrorCode code =
          status == 401 || status == 403
              ? ErrorCode.UNAUTHORIZED
              : status >= 500 ? ErrorCode.IO : ErrorCode.BAD_REQUEST;
      fail(
          new PsdFluxException(
              code, "the server refused the connection with status " + status, failure));
    } else {
      fail(
          new PsdFluxException(
              ErrorCode.IO, "the connection to the server failed: " + failure, failure));
    }
  }

  private void fail(PsdFluxException failure) {
    if (!ended.getAndSet(true)) {
      sink.error(failure);
    }
  }
}
