package dev.psdflux.stan.syntax;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The type in a declaration, in either array syntax.
 *
 * @param name a keyword, such as int, vector or cholesky_factor_corr
 * @param sizes those in brackets after the keyword, as written
 */
public record SizedType(
    List<Expr> arraySizes,
    String name,
    List<Expr> sizes,
    @Nullable Expr lower,
    @Nullable Expr upper,
    @Nullable Expr offset,
    @Nullable Expr multiplier) {}
