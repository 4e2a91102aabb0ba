# What model=my_module.MyModel selects. Give further fields as +model.name=value.
_target_: null
dt: null
duration: null
