meltpath_library(text
  SOURCES decode.cc json_text.cc lines.cc numbers.cc rows.cc source.cc table.cc
  DEPS meltpath_base)
