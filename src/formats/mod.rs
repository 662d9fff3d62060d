//! Measurements in; tables, events and figures out.
