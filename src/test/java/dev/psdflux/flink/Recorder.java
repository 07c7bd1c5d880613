package dev.psdflux.flink;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.functions.ProcessFunction;
import org.apache.flink.util.Collector;

/** Keeps one job's records in this JVM, and rolls them back on a restore. It dawdles at first. */
final class Recorder extends ProcessFunction<Tuple2<Long, double[]>, Long>
    implements CheckpointedFunction {
  private static final long serialVersionUID = 1L;
  private static final int NONE = -1;
  private static final int RECOVERING = -2;
  private static final Map<Integer, Log> LOGS = new ConcurrentHashMap<>();
  private static final Set<Integer> BUSY = ConcurrentHashMap.newKeySet();
  private static final AtomicInteger FAILING = new AtomicInteger();
  private static volatile boolean slow;
  private static volatile long watermark;

  private record Log(List<Tuple2<Long, double[]>> records, Map<Long, Integer> checkpointed) {}

  private transient Log log;
  private transient int subtask;

  static void reset() {
    LOGS.clear();
    BUSY.clear();
    FAILING.set(NONE);
    slow = true;
    watermark = Long.MIN_VALUE;
  }

  static void hurry() {
    slow = false;
  }

  static void fail(int subtask) {
    FAILING.set(subtask);
  }

  static boolean recovered() {
    return FAILING.get() == NONE;
  }

  /** Returns how many subtasks have had a record since they last started. */
  static int busySubtasks() {
    return BUSY.size();
  }

  static long watermark() {
    return watermark;
  }

  static List<Tuple2<Long, double[]>> records() {
    return LOGS.values().stream().flatMap(log -> log.records().stream()).toList();
  }

  @Override
  public void initializeState(FunctionInitializationContext context) {
    subtask = getRuntimeContext().getTaskInfo().getIndexOfThisSubtask();
    log =
        LOGS.computeIfAbsent(subtask, key -> new Log(new ArrayList<>(), new ConcurrentHashMap<>()));
    int kept = log.checkpointed().getOrDefault(context.getRestoredCheckpointId().orElse(NONE), 0);
    log.records().subList(kept, log.records().size()).clear();
    FAILING.compareAndSet(RECOVERING, NONE);
  }

  @Override
  public void snapshotState(FunctionSnapshotContext context) {
    log.checkpointed().put(context.getCheckpointId(), log.records().size());
  }

  @Override
  public void processElement(Tuple2<Long, double[]> record, Context context, Collector<Long> out)
      throws InterruptedException {
    log.records().add(record);
    watermark = context.timerService().currentWatermark();
    BUSY.add(subtask);
    if (FAILING.compareAndSet(subtask, RECOVERING)) {
      throw new IllegalStateException("a planned failure");
    }
    if (slow) {
      Thread.sleep(10);
    }
  }

  @Override
  public void close() {
    BUSY.remove(subtask);
  }
}
