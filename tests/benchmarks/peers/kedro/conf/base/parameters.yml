day: ${runtime_params:day}
