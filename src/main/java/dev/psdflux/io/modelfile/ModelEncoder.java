package dev.psdflux.io.modelfile;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.family.Family;
import dev.psdflux.family.Member;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.mixture.Report;
import dev.psdflux.model.PsdModel;
import dev.psdflux.target.DataRead;
import dev.psdflux.target.Density;
import dev.psdflux.warp.Layer;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/** Writes the sections of a model file. */
final class ModelEncoder {
  private ModelEncoder() {}

  static byte[] body(Model shown) {
    if (shown instanceof Member) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "a family at one value is only a view; save the family, and give the values again after loading it");
    }
    Density density = shown.density();
    Model model = density == null ? shown : shown.showing(density.names());
    FieldWriter body =
        model instanceof Family family
            ? new FieldWriter()
                .section(ModelDecoder.FAMILY, FamilySection.write(family))
                .section(ModelDecoder.REPORT, report(family.report()))
            : sections((Fitted) model);
    DataRead data = model.report().data();
    if (data != null) {
      FieldWriter read = new FieldWriter().whole(data.rows()).count(data.names().size());
      data.names().forEach(read::text);
      body.section(ModelDecoder.DATA, read);
    }
    // The decoder holds the rules, and a fit that breaks one must not replace a good file.
    ModelDecoder.model(
        new FieldReader(ByteBuffer.wrap(body.toBytes())), ProblemLimits.DEFAULT, null);
    if (density != null) {
      target(body, model, density);
    }
    List<String> columns = shown.report().variables();
    if (!columns.equals(model.report().variables())) {
      FieldWriter names = new FieldWriter().count(columns.size());
      columns.forEach(names::text);
      body.section(ModelDecoder.COLUMNS, names);
    }
    return body.toBytes();
  }

  private static FieldWriter sections(Fitted fitted) {
    Mixture mixture = fitted.mixture();
    FieldWriter body =
        new FieldWriter()
            .section(ModelDecoder.MIXTURE, mixture(mixture))
            .section(ModelDecoder.BOUND, bound(fitted.bound()))
            .section(ModelDecoder.REPORT, report(fitted.report()));
    if (!mixture.guides().equals(mixture.components())) {
      body.section(
          ModelDecoder.GUIDES,
          components(new FieldWriter(), mixture.guides(), mixture.dimension()));
    }
    if (fitted.latent() != null) {
      body.section(ModelDecoder.LATENT, LatentSection.write(fitted.latent()));
    }
    return body;
  }

  private static FieldWriter mixture(Mixture mixture) {
    FieldWriter out = new FieldWriter().count(mixture.dimension());
    box(out, mixture.box());
    return components(out.numbers(mixture.keptShare()), mixture.components(), mixture.dimension());
  }

  private static FieldWriter components(
      FieldWriter out, List<Component> components, int dimension) {
    out.count(components.size());
    for (Component component : components) {
      if (component.domain().dimension() != dimension
          || component.model().dimension() != dimension) {
        throw FieldReader.invalid("its components differ in dimension");
      }
      out.numbers(component.weight());
      box(out, component.domain());
      out.count(component.warp().layers().size());
      for (Layer layer : component.warp().layers()) {
        double[] parameters = layer.parameters();
        out.text(layer.kind()).count(parameters.length).numbers(parameters);
      }
      model(out, component.model());
    }
    return out;
  }

  static void box(FieldWriter out, Box box) {
    for (int axis = 0; axis < box.dimension(); axis++) {
      out.numbers(box.low(axis), box.high(axis));
    }
  }

  private static void model(FieldWriter out, PsdModel model) {
    out.count(model.size()).count(model.rank());
    for (int axis = 0; axis < model.dimension(); axis++) {
      out.numbers(model.precision(axis));
    }
    for (int index = 0; index < model.size(); index++) {
      for (int axis = 0; axis < model.dimension(); axis++) {
        out.numbers(model.center(index, axis));
      }
    }
    for (int root = 0; root < model.rank(); root++) {
      for (int index = 0; index < model.size(); index++) {
        out.numbers(model.coefficient(root, index));
      }
    }
  }

  private static FieldWriter bound(RejectionBound bound) {
    return new FieldWriter()
        .numbers(
            bound.tailShare(),
            bound.logBound(),
            bound.acceptanceRate(),
            bound.massAbove(),
            bound.keptShare());
  }

  private static FieldWriter report(Report report) {
    FieldWriter out = new FieldWriter().flag(report.converged()).count(report.variables().size());
    report.variables().forEach(out::text);
    out.numbers(report.hellinger(), report.logIntegral(), report.logIntegralError());
    out.whole(report.evaluations()).count(report.warnings().size());
    report.warnings().forEach(out::text);
    out.count(report.details().size());
    report.details().forEach((name, value) -> out.text(name).numbers(value));
    return out;
  }

  private static void target(FieldWriter body, Model model, Density density) {
    Optional<String> source = density.source();
    if (source.isPresent() || density.constrained()) {
      body.section(
          ModelDecoder.TARGET,
          new FieldWriter()
              .text(StoredDensity.label(density.form()))
              .flag(density.constrained())
              .text(source.orElse(CodeSection.STAND_IN)));
    }
    if (source.isEmpty()) {
      body.section(ModelDecoder.CODE, CodeSection.of(model, density).write());
    }
  }
}
