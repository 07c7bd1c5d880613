package dev.psdflux.io.modelfile;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.family.Family;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.latent.Conditional;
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
import dev.psdflux.warp.Warp;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the sections of a model file, and holds the rules that a stored fit must meet. */
final class ModelDecoder {
  static final String MIXTURE = "MIXT";
  static final String BOUND = "BOUN";
  static final String REPORT = "REPO";
  static final String TARGET = "TARG";
  static final String GUIDES = "GUID";
  static final String COLUMNS = "COLS";
  static final String LATENT = "LATN";
  static final String CODE = "code";
  static final String FAMILY = "FAMI";
  static final String DATA = "data";
  static final int MAX_TEXT_BYTES = 65_536;

  private static final Set<String> SECTIONS =
      Set.of(MIXTURE, BOUND, REPORT, TARGET, GUIDES, COLUMNS, LATENT, FAMILY, DATA, CODE);
  private static final int MAX_COMPONENTS = 8192;
  private static final int MAX_LAYERS = 256;
  private static final int MAX_CENTERS = 65_536;
  private static final int MAX_NOTES = 1024;

  private static final double ROUNDING = 1e-9;

  private ModelDecoder() {}

  static Model model(FieldReader body, ProblemLimits limits, @Nullable Density target) {
    Map<String, FieldReader> sections = sections(body);
    FieldReader code = sections.get(CODE);
    boolean standIn = code != null && sections.remove(TARGET) != null;
    Model model =
        sections.containsKey(FAMILY) ? family(sections, limits) : fitted(sections, limits);
    FieldReader columns = sections.get(COLUMNS);
    if (columns != null) {
      require(model.density() != null, "it has columns, but no program to give them");
      model = model.showing(texts(columns, "columns", 1, Integer.MAX_VALUE));
    }
    CodeSection record =
        code == null ? CodeSection.withoutConstraint(model.box()) : CodeSection.read(code, model);
    sections.values().forEach(FieldReader::end);
    require(standIn == record.constrained(), "its sections disagree on its constraint");
    if (target == null) {
      if (record.constrained()) {
        throw CodeSection.targetNeeded();
      }
      return model;
    }
    if (model.density() != null) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "the model holds its own problem, so load it without a target");
    }
    return TargetCheck.restored(model, record, target);
  }

  /** Reads one of a family's fits, which has no density and no columns of its own. */
  static Fitted shape(FieldReader body, ProblemLimits limits) {
    Map<String, FieldReader> sections = sections(body);
    require(!sections.containsKey(TARGET), "a shape has a density of its own");
    Fitted fitted = fitted(sections, limits);
    sections.values().forEach(FieldReader::end);
    return fitted;
  }

  private static Family family(Map<String, FieldReader> sections, ProblemLimits limits) {
    FamilySection family = new FamilySection(required(sections, FAMILY), limits);
    Report report = report(sections, family.size(), family.box().dimension());
    return family.family(
        report,
        density(
            sections, report.naming(report.variables(), family.inputs()), family.box(), limits));
  }

  private static Fitted fitted(Map<String, FieldReader> sections, ProblemLimits limits) {
    Mixture mixture = mixture(required(sections, MIXTURE), sections.get(GUIDES));
    RejectionBound bound = bound(required(sections, BOUND));
    FieldReader latentSection = sections.get(LATENT);
    Conditional latent =
        latentSection == null ? null : LatentSection.read(latentSection, mixture.box());
    Box box = latent == null ? mixture.box() : latent.split().box();
    Report report = report(sections, mixture.centers(), box.dimension());
    return new Fitted(mixture, bound, report, density(sections, report, box, limits), latent);
  }

  // A later release marks a section that older ones may skip by a lower-case first letter.
  private static Map<String, FieldReader> sections(FieldReader body) {
    Map<String, FieldReader> sections = new HashMap<>();
    while (body.hasMore()) {
      String tag = body.tag();
      require(tag.chars().allMatch(Character::isLetter), "a section's tag is not four letters");
      FieldReader content = body.section();
      if (SECTIONS.contains(tag)) {
        require(sections.put(tag, content) == null, "it has two " + tag + " sections");
      } else if (Character.isUpperCase(tag.charAt(0))) {
        throw FieldReader.newer("has an unknown section " + tag);
      }
    }
    return sections;
  }

  private static FieldReader required(Map<String, FieldReader> sections, String tag) {
    FieldReader section = sections.get(tag);
    if (section == null) {
      throw FieldReader.invalid("it has no " + tag + " section");
    }
    return section;
  }

  private static Mixture mixture(FieldReader in, @Nullable FieldReader guides) {
    int dimension = in.count("variables", 1, Box.MAX_DIMENSION, 2 * Double.BYTES);
    Box box = box(in, dimension);
    double keptShare = within(in, "the share of draws kept", Double.MIN_NORMAL, 1);
    List<Component> components = components(in, dimension);
    return new Mixture(
        components, box, keptShare, guides == null ? components : components(guides, dimension));
  }

  private static List<Component> components(FieldReader in, int dimension) {
    int count = in.count("components", 1, MAX_COMPONENTS, Double.BYTES);
    List<Component> components = new ArrayList<>();
    double total = 0;
    for (int i = 0; i < count; i++) {
      double weight = within(in, "a component's weight", 0, 1);
      Box domain = box(in, dimension);
      components.add(new Component(weight, warp(in, dimension), model(in, dimension), domain));
      total += weight;
    }
    require(Math.abs(total - 1) <= ROUNDING, "its weights sum to " + total + ", not 1");
    return components;
  }

  static Box box(FieldReader in, int dimension) {
    double[] low = new double[dimension];
    double[] high = new double[dimension];
    for (int axis = 0; axis < dimension; axis++) {
      low[axis] = in.number();
      high[axis] = in.number();
      require(low[axis] < high[axis], "a lower bound is not below its upper bound");
    }
    return Box.of(low, high);
  }

  private static Warp warp(FieldReader in, int dimension) {
    int count = in.count("layers in a warp", 0, MAX_LAYERS, 2 * Integer.BYTES);
    List<Layer> layers = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      String kind = in.text(MAX_TEXT_BYTES);
      int parameters = in.count("parameters", 0, Integer.MAX_VALUE, Double.BYTES);
      layers.add(Warp.restoreLayer(kind, dimension, in.numbers(parameters)));
    }
    return new Warp(layers);
  }

  private static PsdModel model(FieldReader in, int dimension) {
    int size = in.count("centers", 1, MAX_CENTERS, dimension * Double.BYTES);
    int rank = in.count("roots", 1, MAX_CENTERS, size * Double.BYTES);
    double[] precisions = in.numbers(dimension);
    double[][] centers = in.rows(size, dimension);
    double[][] roots = in.rows(rank, size);
    boolean hasMass = false;
    for (double[] root : roots) {
      for (double coefficient : root) {
        hasMass |= coefficient != 0;
      }
    }
    require(hasMass, "a component's coefficients are all zero");
    return PsdModel.ofRoots(centers, precisions, roots);
  }

  private static RejectionBound bound(FieldReader in) {
    return new RejectionBound(
        within(in, "the share of heavy tails", 0, 1),
        finite(in, "the rejection bound"),
        within(in, "the acceptance rate", 0, 1),
        within(in, "the mass above the bound", 0, 1),
        within(in, "the share of proposals kept", Double.MIN_NORMAL, 1));
  }

  private static Report report(Map<String, FieldReader> sections, int centers, int dimension) {
    FieldReader in = required(sections, REPORT);
    boolean converged = in.flag();
    List<String> names = texts(in, "names", dimension, dimension);
    require(new HashSet<>(names).size() == names.size(), "two variables have one name");
    require(!names.contains(""), "a variable has no name");
    double hellinger = within(in, "hellinger", 0, Math.sqrt(2));
    double logIntegral = finite(in, "logIntegral");
    double error = within(in, "logIntegralError", 0, Double.MAX_VALUE);
    long evaluations = in.whole();
    require(evaluations >= 0, "its count of evaluations is negative");
    List<String> warnings = texts(in, "warnings", 0, MAX_NOTES);
    Map<String, Double> details = new LinkedHashMap<>();
    for (int left = in.count("details", 0, MAX_NOTES, Double.BYTES); left > 0; left--) {
      String name = in.text(MAX_TEXT_BYTES);
      boolean fresh = details.put(name, finite(in, "a detail of the report")) == null;
      require(fresh && !ReportJson.KEYS.contains(name), "two figures of its report have one name");
    }

    return new Report(
            converged,
            names,
            hellinger,
            logIntegral,
            error,
            evaluations,
            centers,
            warnings,
            details)
        .reading(data(sections.get(DATA)));
  }

  private static @Nullable DataRead data(@Nullable FieldReader in) {
    if (in == null) {
      return null;
    }
    long rows = in.whole();
    require(rows >= 0 && rows <= Integer.MAX_VALUE, "its data have " + rows + " rows");
    List<String> names = new ArrayList<>();
    for (int left = in.count("names of data", 1, Integer.MAX_VALUE, Integer.BYTES);
        left > 0;
        left--) {
      names.add(in.text(ModelFile.MAX_BYTES));
    }
    return new DataRead((int) rows, names, "");
  }

  private static @Nullable Density density(
      Map<String, FieldReader> sections, Report report, Box box, ProblemLimits limits) {
    FieldReader in = sections.get(TARGET);
    return in == null
        ? null
        : StoredDensity.of(
            report, box, in.text(MAX_TEXT_BYTES), in.flag(), in.text(ModelFile.MAX_BYTES), limits);
  }

  private static List<String> texts(FieldReader in, String items, int least, int most) {
    List<String> texts = new ArrayList<>();
    for (int left = in.count(items, least, most, Integer.BYTES); left > 0; left--) {
      texts.add(in.text(MAX_TEXT_BYTES));
    }
    return texts;
  }

  static double finite(FieldReader in, String name) {
    return within(in, name, -Double.MAX_VALUE, Double.MAX_VALUE);
  }

  static double within(FieldReader in, String name, double least, double most) {
    double value = in.number();
    if (!(value >= least && value <= most + ROUNDING)) {
      throw FieldReader.invalid(name + " is " + value);
    }
    return value;
  }

  static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw FieldReader.invalid(otherwise);
    }
  }
}
