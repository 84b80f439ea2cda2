"""Which null model a user's arguments ask for."""

from ranknull.common.types import Integers
from ranknull.inputs.covariates import NO_REQUEST, Confounders, Request
from ranknull.nulls.model import NullModel
from ranknull.nulls.options import Options
from ranknull.nulls.plain.model import Plain


def null_model(
    strata: Integers | None, confounders: Confounders | None = None, serial: str | None = None
) -> NullModel:
    """Return the model for what `check_options` has let through.

    `strata` has each row's, from 0, or -1. One stratum is the plain model.
    """
    if serial is not None:
        from ranknull.nulls.serial.model import Serial

        return Serial()
    if confounders is not None and confounders.clusters is not None:
        from ranknull.nulls.covariates.clusters import Clustered

        return Clustered(confounders.clusters, confounders.covariates)
    has_strata = strata is not None and strata.max() > 0
    if confounders and (confounders.covariates or (has_strata and confounders.model == "linear")):
        from ranknull.nulls.covariates.model import with_covariates

        return with_covariates(confounders, strata if has_strata else None)
    if strata is None or strata.max() < 1:
        return Plain()
    from ranknull.nulls.stratified.model import Stratified

    return Stratified(strata)


def refuse_interval(options: Options) -> None:
    if options.serial is not None:
        raise ValueError(
            "a correlation has no confidence interval that allows for serial correlation"
        )


def check_options(options: Options, strata: object, request: Request = NO_REQUEST) -> None:
    """Refuse options that the model cannot take, before any data are read."""
    covariate_model, has_clusters = request.checked_model, request.clusters is not None
    if options.serial is not None:
        from ranknull.nulls.serial.model import check_serial

        if strata is not None or request.covariates is not None or has_clusters:
            raise ValueError("serial cannot be combined with strata, covariates or clusters")
        check_serial(options)
    if strata is not None and has_clusters:
        raise ValueError(
            "strata test within groups, and clusters between them; choose one. To allow for "
            "groups of clusters, pass those as a covariate"
        )
    if request.covariates is not None:
        from ranknull.nulls.covariates.model import check_covariates

        check_covariates(options, covariate_model, has_clusters)
    elif strata is not None:
        from ranknull.nulls.stratified.model import check_strata

        check_strata(options)
