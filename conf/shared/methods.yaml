# @package _global_
methods: all # or a list of abbreviations, fit files and classes
