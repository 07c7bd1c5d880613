package dev.psdflux.server.quota;

import dev.psdflux.api.Box;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How much of the server is in use: its quotas, its metrics, and its log of streams. */
public final class Usage {
  private static final Logger LOG = LoggerFactory.getLogger("dev.psdflux.server");
  private static final int LARGE_MESSAGES = 4;
  private static final int SHORT_MESSAGE_BYTES = 8 << 20;

  public final Quota connections;
  public final Quota streams;
  public final Quota fits;
  public final Quota inboundBytes;
  public final Quota shortInboundBytes;
  public final SpareBatches spares = new SpareBatches(Runtime.getRuntime().maxMemory() / 16);
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final AtomicInteger openStreams = new AtomicInteger();
  private final Counter samples = registry.counter("psdflux.samples");

  public Usage(ServerConfig config) {
    connections = quota("connections", "connections", config.limit(ServerLimit.CONNECTIONS));
    streams = quota("streams.active", "active streams", config.limit(ServerLimit.ACTIVE_STREAMS));
    fits = quota("fits.running", "fits at once", config.limit(ServerLimit.CONCURRENT_FITS));
    inboundBytes =
        quota(
            "inbound.bytes",
            "bytes of messages in transit",
            LARGE_MESSAGES * config.limit(ServerLimit.MESSAGE_BYTES) + (1 << 20));
    shortInboundBytes =
        quota("inbound.short.bytes", "bytes of short messages in transit", SHORT_MESSAGE_BYTES);
    gauge("streams.open", "open streams, active or waiting", openStreams::get);
    gauge("spare.bytes", "bytes of samples kept for waiting streams", spares::bytes);
    new JvmMemoryMetrics().bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
  }

  /**
   * Returns how many active streams one of this width counts as. Its blocks have 32 rows at least.
   */
  public static int slotsFor(int columns) {
    return 1 + Math.min(columns, Box.MAX_VARIABLES) / 512;
  }

  public void fitEnded(String outcome, Duration time) {
    registry.timer("psdflux.fits", "outcome", outcome).record(time);
  }

  /** Returns the record of a stream that starts now. */
  public StreamRecord newStream(String transport) {
    openStreams.incrementAndGet();
    return new StreamRecord(transport);
  }

  public void gauge(String metric, String what, Supplier<Number> value) {
    Gauge.builder("psdflux." + metric, value).description(what).register(registry);
  }

  public String prometheusText() {
    return registry.scrape();
  }

  /** Returns a new quota, with a gauge of this name. */
  public Quota quota(String metric, String what, long most) {
    Quota quota = new Quota(what, most);
    gauge(metric, what, quota::taken);
    return quota;
  }

  /** What one stream did. It becomes one line of the log. */
  public final class StreamRecord {
    private final String transport;
    private final long began = System.nanoTime();
    private String stream = "model=-";
    private long sent;
    private boolean ended;

    private StreamRecord(String transport) {
      this.transport = transport;
    }

    public synchronized void opened(String model, long seed, long start) {
      stream =
          "model=" + model.replaceAll("[\\p{Cc}\\s]", "_") + " seed=" + seed + " start=" + start;
    }

    public synchronized void sent(int count) {
      sent += count;
      samples.increment(count);
    }

    /** Logs the stream, unless it has already ended. */
    public synchronized void end(String outcome) {
      if (!ended) {
        ended = true;
        openStreams.decrementAndGet();
        registry
            .counter("psdflux.streams.ended", "transport", transport, "outcome", outcome)
            .increment();
        LOG.info(
            "stream via={} {} samples={} millis={} outcome={}",
            transport,
            stream,
            sent,
            (System.nanoTime() - began) / 1_000_000,
            outcome);
      }
    }
  }
}
