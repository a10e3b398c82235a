from methods.siss.steps cimport SissSettings, siss_method
from plugin.arguments cimport number, source_arguments
from plugin.scaler cimport create_scaler


cdef void create_siss(Call* call) noexcept nogil:
    cdef SissSettings settings
    settings.likeness.threshold = <float>number(call, "threshold", 1e5, 0.1, 1e5)
    settings.likeness.sigma_p = <float>number(call, "sigma_p", 1500, 1, 1e5)
    settings.likeness.sigma_l = <float>number(call, "sigma_l", 10, 1, 1e5)
    settings.source = source_arguments(call)
    create_scaler(call, siss_method(), &settings, sizeof(settings))
