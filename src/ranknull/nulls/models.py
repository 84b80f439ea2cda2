"""Which null model a user's arguments ask for."""

from ranknull.common.types import Integers
from ranknull.nulls.model import NullModel
from ranknull.nulls.options import Options
from ranknull.nulls.plain.model import Plain


def null_model(strata: Integers | None) -> NullModel:
    """Return the model for each row's stratum (from 0, or -1). One stratum is the plain model."""
    if strata is None or strata.max() < 1:
        return Plain()
    from ranknull.nulls.stratified.model import Stratified

    return Stratified(strata)


def in_time(model: NullModel, options: Options) -> NullModel:
    """Return the serial model instead, if the options ask for it."""
    if options.serial is None:
        return model
    if type(model) is not Plain:  # whatever another model allows for would be dropped unseen
        raise ValueError("serial cannot be combined with strata, covariates or clusters")
    from ranknull.nulls.serial.model import Serial

    return Serial()


def refuse_interval(options: Options) -> None:
    if options.serial is not None:
        raise ValueError(
            "a correlation has no confidence interval that allows for serial correlation"
        )


def check_options(options: Options, strata: object) -> None:
    """Refuse options that the model cannot take, before any data are read."""
    if options.serial is not None:
        from ranknull.nulls.serial.model import check_serial

        check_serial(options, strata is not None)
    if strata is not None:
        from ranknull.nulls.stratified.model import check_strata

        check_strata(options)
