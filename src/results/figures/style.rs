//! What a user may choose of a figure.

/// How `plot` draws. Start from the default, and change what differs.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Style {
    /// The one figure to draw, such as `pt_log`. Ranges and scales need it.
    pub figure: Option<String>,
    /// The range of the horizontal axis. An infinite end stays as it is.
    pub x_range: Option<[f64; 2]>,
    /// The range of the upper panel's vertical axis.
    pub y_range: Option<[f64; 2]>,
    /// Whether the horizontal axis is logarithmic, if that is not left to the figure.
    pub log_x: Option<bool>,
    /// Whether the upper panel's vertical axis is logarithmic.
    pub log_y: Option<bool>,
    /// Show data / model in place of the pulls.
    pub ratio: bool,
    /// For one column of a journal's page, 86 mm wide.
    pub single_column: bool,
    /// What the legend calls each of several results. By default, its folder's name.
    pub labels: Vec<String>,
}

impl Style {
    pub(super) fn changes_axes(&self) -> bool {
        self.x_range.or(self.y_range).is_some() || self.log_x.or(self.log_y).is_some()
    }
}
