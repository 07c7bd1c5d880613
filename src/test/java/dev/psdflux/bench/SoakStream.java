package dev.psdflux.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.io.text.Numerals;
import io.netty.handler.codec.http.HttpVersion;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** One stream from the server, each of whose samples is compared with the library's. */
final class SoakStream implements AutoCloseable {
  final SoakConnection connection;
  private final Plan plan;
  private final Counts counts;
  private final int port;
  private FittedModel model;
  private @Nullable SampleIterator expected;
  private long received;
  private long granted;
  private byte[] unparsed = new byte[0];
  private boolean namesSkipped;

  enum Transport {
    SOCKET,
    HTTP_1_1,
    HTTP_1_0
  }

  /**
   * What to ask for.
   *
   * @param source a model's id or, on the socket and in braces, a problem
   * @param credit the samples in each grant, or 0 for no bound
   */
  record Plan(
      Transport transport, String source, SampleOptions options, boolean binary, int credit) {}

  /** What one kind of client has seen. */
  static final class Counts {
    final LongAdder streams = new LongAdder();
    final LongAdder samples = new LongAdder();
    final LongAdder mismatches = new LongAdder();
    final LongAdder refusals = new LongAdder();
    final LongAdder errors = new LongAdder();
  }

  /** Connects. A stream that sends a problem downloads its model in place of the given one. */
  SoakStream(int port, FittedModel model, Plan plan, Counts counts) throws IOException {
    this.port = port;
    this.model = model;
    this.plan = plan;
    this.counts = counts;
    connection = new SoakConnection(port);
  }

  static FittedModel download(int port, String id) throws IOException {
    return FittedModel.fromBytes(SoakConnection.fetch(port, "GET /v1/models/" + id + "/file", ""));
  }

  void open() throws IOException {
    SampleOptions options = plan.options();
    String correct = options.correction().name().toLowerCase(Locale.ROOT);
    if (plan.transport() == Transport.SOCKET) {
      ObjectNode open = SoakConnection.JSON.createObjectNode().put("type", "open");
      open.put(plan.source().startsWith("{") ? "problem" : "model", plan.source())
          .put("seed", options.seed())
          .put("start", options.start())
          .put("format", plan.binary() ? "f64" : "json")
          .put("correct", options.correction() == Correction.NONE ? null : correct)
          .put("credit", plan.credit() == 0 ? null : Integer.valueOf(plan.credit()));
      options.limit().ifPresent(limit -> open.put("limit", limit));
      granted = plan.credit() == 0 ? Long.MAX_VALUE : plan.credit();
      connection.upgrade();
      connection.send(SoakConnection.TEXT, open.toString().getBytes(UTF_8));
    } else {
      String target =
          "GET /v1/models/%s/samples?seed=%s&start=%s&correct=%s&format=%s&n=%s"
              .formatted(
                  plan.source(),
                  options.seed(),
                  options.start(),
                  correct,
                  plan.binary() ? "f64" : "csv",
                  options.limit().isPresent() ? options.limit().getAsLong() : "");
      connection.request(
          target,
          plan.transport() == Transport.HTTP_1_0 ? HttpVersion.HTTP_1_0 : HttpVersion.HTTP_1_1,
          "",
          "");
    }
    counts.streams.increment();
  }

  long received() {
    return received;
  }

  /** Lets go of the library's block, which 10,000 waiting streams could not all keep. */
  void rest() {
    expected = null;
  }

  /** Reads and checks one message or part of a body. Returns false at the stream's proper end. */
  boolean step() throws IOException {
    boolean more = plan.transport() == Transport.SOCKET ? readMessage() : readPart();
    if (!more && (received != plan.options().limit().orElse(-1) || unparsed.length > 0)) {
      throw new IOException("a stream ended after " + received + " samples");
    }
    return more;
  }

  private boolean readMessage() throws IOException {
    if (received == granted && received < plan.options().limit().orElse(Long.MAX_VALUE)) {
      granted += plan.credit();
      connection.send(
          SoakConnection.TEXT,
          ("{\"type\":\"request\",\"n\":" + plan.credit() + "}").getBytes(UTF_8));
    }
    SoakConnection.Frame frame = connection.frame();
    if (frame.opcode() == SoakConnection.CLOSE) {
      throw new IOException("the server closed a stream before its end");
    }
    if (frame.opcode() != SoakConnection.TEXT) {
      long start = ByteBuffer.wrap(frame.payload()).order(ByteOrder.LITTLE_ENDIAN).getLong();
      checkFrame(start, SavedFits.doubles(frame.payload(), Long.BYTES));
      return true;
    }
    JsonNode message = SoakConnection.JSON.readTree(frame.payload());
    String type = message.get("type").asText();
    if (type.equals("error")) {
      throw SoakConnection.failure(message);
    } else if (type.equals("ready") && plan.source().startsWith("{")) {
      model = download(port, message.get("model").asText());
    } else if (type.equals("samples")) {
      DoubleStream.Builder values = DoubleStream.builder();
      message.get("values").forEach(row -> row.forEach(value -> values.add(value.asDouble())));
      checkFrame(message.get("start").asLong(), values.build().toArray());
    } else if (type.equals("complete")) {
      connection.send(SoakConnection.CLOSE, connection.frame().payload());
      return false;
    }
    return true;
  }

  private void checkFrame(long start, double[] values) throws IOException {
    if (start != plan.options().start() + received) {
      counts.mismatches.increment();
    }
    check(values);
    if (received > granted) {
      throw new IOException("the server sent more than was granted");
    }
  }

  private boolean readPart() throws IOException {
    byte[] part = connection.part();
    byte[] bytes =
        ByteBuffer.allocate(unparsed.length + part.length).put(unparsed).put(part).array();
    int whole;
    if (plan.binary()) {
      whole = bytes.length - bytes.length % (Double.BYTES * columns());
      check(SavedFits.doubles(Arrays.copyOf(bytes, whole), 0));
    } else {
      String text = new String(bytes, UTF_8);
      whole = text.lastIndexOf('\n') + 1;
      check(
          text.substring(0, whole)
              .lines()
              .skip(namesSkipped ? 0 : 1)
              .flatMap(line -> Arrays.stream(line.split(",")))
              .mapToDouble(Numerals::parse)
              .toArray());
      namesSkipped |= whole > 0;
    }
    unparsed = Arrays.copyOfRange(bytes, whole, bytes.length);
    return part.length > 0;
  }

  private int columns() {
    return model.report().variables().size()
        + (plan.options().correction() == Correction.WEIGHT ? 1 : 0);
  }

  private void check(double[] values) {
    if (expected == null) {
      expected = model.iterator(plan.options().withStart(plan.options().start() + received));
    }
    double[] wanted = new double[values.length];
    expected.fill(wanted);
    int columns = columns();
    for (int at = 0; at < values.length; at += columns) {
      if (!Arrays.equals(values, at, at + columns, wanted, at, at + columns)) {
        counts.mismatches.increment();
      }
    }
    received += values.length / columns;
    counts.samples.add(values.length / columns);
  }

  @Override
  public void close() throws IOException {
    connection.close();
  }
}
