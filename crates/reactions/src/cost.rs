//! What the engines' operations cost, in rough nanoseconds. It affects speed, never the law.

#[derive(Clone, Copy)]
pub(crate) struct Costs {
    /// One reaction by the direct method.
    pub reaction: f64,
    /// One window without its candidates.
    pub window: f64,
    pub candidate: f64,
}

impl Costs {
    pub fn new(
        channels: usize,
        readers: &[Vec<usize>],
        writers: &[Vec<(usize, f64)>],
        has_list: bool,
    ) -> Self {
        let channels = channels.max(1) as f64;
        // Over all channels: the rates that a firing changes, and the channels that change a rate.
        let links = readers.iter().zip(writers);
        let links = links.map(|(readers, writers)| (readers.len() * writers.len()) as f64);
        let neighbours = links.sum::<f64>() / channels;
        let in_list = 9.0 + 1.2 * channels;
        let in_tree = 10.0 + channels.log2() * (3.5 + neighbours);
        Self {
            reaction: if has_list { in_list } else { in_tree },
            window: 50.0 + 30.0 * channels + 10.0 * readers.len() as f64,
            candidate: 20.0 + 2.0 * channels.log2() + 16.0 * neighbours.min(channels),
        }
    }
}
