package dev.psdflux.io.plot;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.RenderingHints;
import java.awt.geom.Path2D;
import java.awt.geom.Rectangle2D;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import javax.imageio.ImageIO;

/** Rectangles, paths and labels on white, to be written as SVG or PNG. Colours are 0xRRGGBB. */
public final class Drawing {
  static final int INK = 0x333c48;
  // A PNG has two pixels to the unit, for sharp text, unless that would make it wider than this.
  private static final int MOST_DOUBLED_PIXELS = 3000;
  // The mean width of a character over its height, on the high side for the usual fonts.
  private static final double CHARACTER_WIDTH = 0.62;
  private static final float[] DASHES = {5, 3};

  private final int width;
  private final int height;
  private final List<Mark> marks = new ArrayList<>();

  /** How a label sits at its point. */
  public enum Anchor {
    /** It starts there. */
    START(0, 0),
    /** It is centered there. */
    MIDDLE(0.5, 0),
    /** It ends there. */
    END(1, 0),
    /** It is centered there, and reads upward. */
    UPRIGHT(0.5, -90),
    /** It ends there, and climbs toward it. */
    SLANTED(1, -45);

    private final double shareBefore;
    private final int degrees;

    Anchor(double shareBefore, int degrees) {
      this.shareBefore = shareBefore;
      this.degrees = degrees;
    }
  }

  /** How a path is drawn. With no width it is filled, by the even-odd rule. */
  record Pen(int colour, double width, boolean dashed) {
    static Pen filling(int colour) {
      return new Pen(colour, 0, false);
    }
  }

  private interface Mark {
    String svg();

    void paint(Graphics2D graphics);
  }

  private record Block(double x, double y, double width, double height, int colour)
      implements Mark {
    @Override
    public String svg() {
      // Crisp edges leave no seams between bins, but would drop a hairline from a shrunken picture.
      String edges = Math.min(width, height) > 1 ? " shape-rendering='crispEdges'" : "";
      return String.format(
          Locale.ROOT,
          "<rect x='%.2f' y='%.2f' width='%.2f' height='%.2f' fill='#%06x'%s/>",
          x,
          y,
          width,
          height,
          colour,
          edges);
    }

    @Override
    public void paint(Graphics2D graphics) {
      graphics.setRenderingHint(
          RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_OFF);
      graphics.setColor(new Color(colour));
      graphics.fill(new Rectangle2D.Double(x, y, width, height));
    }
  }

  private record Path(List<double[]> lines, Pen pen, int x, int y, int side) implements Mark {
    @Override
    public String svg() {
      StringBuilder steps = new StringBuilder();
      for (double[] line : lines) {
        for (int at = 0; at < line.length; at += 2) {
          steps.append(at == 0 ? 'M' : ' ').append(Math.round(10 * line[at]) / 10.0);
          steps.append(' ').append(Math.round(10 * line[at + 1]) / 10.0);
        }
      }
      String paint =
          pen.width == 0
              ? String.format(Locale.ROOT, "fill='#%06x' fill-rule='evenodd'", pen.colour)
              : String.format(
                  Locale.ROOT,
                  "fill='none' stroke='#%06x' stroke-width='%.1f'",
                  pen.colour,
                  pen.width);
      String dashes =
          pen.dashed
              ? String.format(Locale.ROOT, " stroke-dasharray='%s %s'", DASHES[0], DASHES[1])
              : "";
      // An inner svg element clips what it holds.
      return String.format(
          Locale.ROOT,
          "<svg x='%d' y='%d' width='%d' height='%3$d'><path %s%s d='%s'/></svg>",
          x,
          y,
          side,
          paint,
          dashes,
          steps);
    }

    @Override
    public void paint(Graphics2D graphics) {
      Path2D path = new Path2D.Double(Path2D.WIND_EVEN_ODD);
      for (double[] line : lines) {
        path.moveTo(line[0], line[1]);
        for (int at = 2; at < line.length; at += 2) {
          path.lineTo(line[at], line[at + 1]);
        }
      }
      graphics.translate(x, y);
      graphics.clipRect(0, 0, side, side);
      graphics.setColor(new Color(pen.colour));
      if (pen.width == 0) {
        graphics.fill(path);
        return;
      }
      graphics.setStroke(
          new BasicStroke(
              (float) pen.width,
              BasicStroke.CAP_BUTT,
              BasicStroke.JOIN_ROUND,
              1,
              pen.dashed ? DASHES : null,
              0));
      graphics.draw(path);
    }
  }

  private record Label(String text, double x, double y, int size, Anchor anchor) implements Mark {
    @Override
    public String svg() {
      return String.format(
          Locale.ROOT,
          "<text transform='translate(%.1f %.1f) rotate(%d)' font-size='%d' text-anchor='%s'>%s</text>",
          x,
          y,
          anchor.degrees,
          size,
          anchor.shareBefore == 0 ? "start" : anchor.shareBefore == 1 ? "end" : "middle",
          text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"));
    }

    @Override
    public void paint(Graphics2D graphics) {
      graphics.setColor(new Color(INK));
      graphics.setFont(new Font(Font.SANS_SERIF, Font.PLAIN, size));
      int length = graphics.getFontMetrics().stringWidth(text);
      graphics.translate(x, y);
      graphics.rotate(Math.toRadians(anchor.degrees));
      graphics.drawString(text, (float) (-anchor.shareBefore * length), 0);
    }
  }

  /** Creates an empty drawing of this size. */
  public Drawing(int width, int height) {
    this.width = width;
    this.height = height;
    fill(0, 0, width, height, 0xffffff);
  }

  /** Returns about how wide a label is. An SVG's font is its viewer's, so it cannot be measured. */
  static double widthOf(String text, int size) {
    return CHARACTER_WIDTH * size * text.length();
  }

  /** Adds a rectangle, by its top left corner. */
  public void fill(double x, double y, double across, double down, int colour) {
    marks.add(new Block(x, y, across, down, colour));
  }

  /** Adds lines, each as x, y, x, y, ... from the top left corner of the square that clips them. */
  void path(List<double[]> lines, Pen pen, int x, int y, int side) {
    marks.add(new Path(lines, pen, x, y, side));
  }

  /** Adds text, by a point on its baseline. */
  public void label(String text, double x, double y, int size, Anchor anchor) {
    marks.add(
        new Label(text.replaceAll("[\\p{Cc}\\p{Cs}\\x{fffe}\\x{ffff}]", "?"), x, y, size, anchor));
  }

  /** Returns the drawing as an SVG file. */
  public byte[] svg() {
    StringBuilder svg = new StringBuilder();
    svg.append(
        String.format(
            Locale.ROOT,
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' width='%1$d' height='%2$d' font-family='sans-serif' fill='#%06x' stroke-linejoin='round'>\n",
            width,
            height,
            INK));
    marks.forEach(mark -> svg.append(mark.svg()).append('\n'));
    return svg.append("</svg>\n").toString().getBytes(StandardCharsets.UTF_8);
  }

  /** Returns the drawing as a PNG file. */
  public byte[] png() {
    System.getProperties().putIfAbsent("java.awt.headless", "true");
    int scale = 2 * width > MOST_DOUBLED_PIXELS ? 1 : 2;
    try {
      BufferedImage image =
          new BufferedImage(scale * width, scale * height, BufferedImage.TYPE_INT_RGB);
      for (Mark mark : marks) {
        Graphics2D graphics = image.createGraphics();
        graphics.scale(scale, scale);
        graphics.setRenderingHint(
            RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_ON);
        graphics.setRenderingHint(
            RenderingHints.KEY_STROKE_CONTROL, RenderingHints.VALUE_STROKE_PURE);
        mark.paint(graphics);
        graphics.dispose();
      }
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      ImageIO.write(image, "png", bytes);
      return bytes.toByteArray();
    } catch (IOException | RuntimeException | LinkageError | InternalError failure) {
      throw new PsdFluxException(
          ErrorCode.IO,
          "this Java cannot draw a PNG, most likely for lack of fonts; write an .svg file, or install fontconfig",
          failure);
    }
  }
}
