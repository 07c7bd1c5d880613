package dev.psdflux.flink;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.apache.flink.api.common.JobID;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.runtime.jobmaster.JobResult;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Runs jobs that end in a {@link Recorder}. Each resumes from the savepoint of the one before. */
abstract class MiniClusterJobs {
  static MiniCluster cluster;

  final List<Tuple2<Long, double[]>> records = new ArrayList<>();
  @TempDir Path folder;
  JobID job;
  private CompletableFuture<JobResult> result;
  String savepoint;

  @BeforeAll
  static void startCluster() throws Exception {
    cluster =
        new MiniCluster(
            new MiniClusterConfiguration.Builder()
                .setConfiguration(
                    Configuration.fromMap(
                        Map.of(
                            "rest.bind-address", "127.0.0.1", "jobmanager.bind-host", "127.0.0.1")))
                .withRandomPorts()
                .setNumSlotsPerTaskManager(5)
                .build());
    cluster.start();
  }

  @AfterAll
  static void stopCluster() throws Exception {
    cluster.close();
  }

  void submit(
      Function<StreamExecutionEnvironment, DataStream<Tuple2<Long, double[]>>> stream,
      int parallelism,
      Map<String, String> settings)
      throws Exception {
    Recorder.reset();
    Configuration configuration = Configuration.fromMap(settings);
    configuration.setString("execution.checkpointing.interval", "1 h");
    // Otherwise a job whose last checkpoint is aborted would wait that hour for another.
    configuration.setString(
        "execution.checkpointing.checkpoints-after-tasks-finish.enabled", "false");
    configuration.setString("restart-strategy.type", "fixed-delay");
    configuration.setString("restart-strategy.fixed-delay.attempts", "3");
    configuration.setString("restart-strategy.fixed-delay.delay", "1 ms");
    StreamExecutionEnvironment flink = new StreamExecutionEnvironment(configuration);
    flink.setParallelism(parallelism).getConfig().setAutoWatermarkInterval(10);
    stream.apply(flink).process(new Recorder()).sinkTo(new DiscardingSink<>());
    JobGraph graph = flink.getStreamGraph().getJobGraph();
    if (savepoint != null) {
      graph.setSavepointRestoreSettings(SavepointRestoreSettings.forPath(savepoint));
    }
    job = cluster.submitJob(graph).get().getJobID();
    result = cluster.requestJobResult(job);
  }

  void await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean()) {
      assertThat(result).as("the job must still run").isNotDone();
      Thread.sleep(5);
    }
  }

  void stop() throws Exception {
    savepoint =
        cluster
            .stopWithSavepoint(job, folder.toUri().toString(), false, SavepointFormatType.CANONICAL)
            .get();
    finish();
  }

  void finish() throws Exception {
    Recorder.hurry();
    result.get().toJobExecutionResult(getClass().getClassLoader());
    records.addAll(Recorder.records());
  }
}
