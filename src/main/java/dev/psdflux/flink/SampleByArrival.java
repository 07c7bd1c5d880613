package dev.psdflux.flink;

import java.util.List;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.common.functions.RichMapFunction;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;

/** Takes each record's index from its subtask's {@link LeapfrogCounter}, which it checkpoints. */
@SuppressWarnings("NullAway.Init") // Flink calls initializeState before all else.
final class SampleByArrival<T> extends RichMapFunction<T, Tuple3<Long, double[], T>>
    implements CheckpointedFunction {
  private static final long serialVersionUID = 1L;

  private final RecordSampler<T> sampler;
  private final long start;
  private transient ListState<Long> highestIndices;
  private transient LeapfrogCounter counter;

  SampleByArrival(RecordSampler<T> sampler, long start) {
    this.sampler = sampler;
    this.start = start;
  }

  @Override
  public void initializeState(FunctionInitializationContext context) throws Exception {
    // Union state, since after rescaling a subtask must pass the indices of all the earlier ones.
    highestIndices =
        context
            .getOperatorStateStore()
            .getUnionListState(new ListStateDescriptor<>("psdflux-highest-index", Types.LONG));
    long highest = -1;
    for (long index : highestIndices.get()) {
      highest = Math.max(highest, index);
    }
    TaskInfo task = getRuntimeContext().getTaskInfo();
    counter =
        new LeapfrogCounter(
            start,
            highest,
            task.getIndexOfThisSubtask(),
            task.getNumberOfParallelSubtasks(),
            task.getAttemptNumber());
  }

  @Override
  public void snapshotState(FunctionSnapshotContext context) throws Exception {
    highestIndices.update(List.of(counter.highest()));
  }

  @Override
  public Tuple3<Long, double[], T> map(T record) throws Exception {
    return sampler.at(counter.next(), record);
  }
}
