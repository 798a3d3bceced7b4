//! Allocating clusters, as NitrOS-9 does.

use core::cmp::Reverse;
use core::ops::Range;

use super::layout::Rbf;
use super::structures::Descriptor;
use crate::fs::error::{FsError, Result};
use crate::fs::kit::{Bitmap, Sectors, single};

/// Sectors by which a directory grows: the usual segment allocation size.
pub(super) const DIRECTORY_GROWTH: u32 = 8;
const LONGEST_SEGMENT: u32 = 0xFFFF;
/// RBF never takes more clusters at once.
const LARGEST_REQUEST: u32 = 2048;

impl Rbf {
    /// Takes a cluster for a descriptor. The rest of the cluster becomes the file's first segment.
    pub fn place(&self, map: &mut Bitmap, file: &mut Descriptor) -> Result<()> {
        let cluster = map
            .free_runs(0, u32::MAX, 1)
            .next()
            .ok_or(FsError::DiskFull)?;
        file.lsn = cluster.start * self.lsn0.cluster;
        file.segments.clear();
        if self.lsn0.cluster > 1 {
            file.segments
                .push(file.lsn + 1..file.lsn + self.lsn0.cluster);
        }
        map.mark_used(cluster);
        Ok(())
    }

    /// RBF works on one sector of the map at a time, and no segment crosses from one to the next.
    fn clusters_per_map_sector(&self) -> u32 {
        8 * self.lsn0.size
    }

    /// The `wanted` clusters that start at `lsn`, or else the first so many, or else the longest run.
    fn find_run(&self, map: &Bitmap, lsn: u32, wanted: u32) -> Option<Range<u32>> {
        let cluster = self.lsn0.cluster;
        let runs_from = |start| map.free_runs(start, self.clusters_per_map_sector(), wanted);
        let is_whole = |run: &Range<u32>| run.len() == wanted as usize;
        let next = runs_from(lsn.div_ceil(cluster)).next();
        next.filter(|run| run.start * cluster == lsn && is_whole(run))
            .or_else(|| runs_from(0).find(is_whole))
            .or_else(|| runs_from(0).min_by_key(|run| Reverse(run.len())))
    }

    /// Adds clusters to a file, by lengthening its last segment if it can.
    fn add_run(&self, file: &mut Descriptor, run: &Range<u32>) -> Result<()> {
        let lsns = run.start * self.lsn0.cluster..run.end * self.lsn0.cluster;
        if let Some(last) = file.segments.last_mut()
            && last.end == lsns.start
            && !run.start.is_multiple_of(self.clusters_per_map_sector())
            && lsns.end - last.start <= LONGEST_SEGMENT
        {
            last.end = lsns.end;
            return Ok(());
        }
        if file.segments.len() == file.most_segments() {
            return Err(FsError::TooFragmented(file.most_segments()));
        }
        file.segments.push(lsns);
        Ok(())
    }

    /// Gives a file room for `size` bytes, in at least `least` more LSNs if it must grow and they
    /// are to be had.
    pub fn grow(
        &self,
        map: &mut Bitmap,
        file: &mut Descriptor,
        size: u64,
        least: u32,
    ) -> Result<()> {
        let cluster = self.lsn0.cluster;
        let longest = (LONGEST_SEGMENT / cluster).min(LARGEST_REQUEST);
        let needed = size.div_ceil(self.lsn0.size.into());
        while file.lsns() < needed {
            let short_by = needed - file.lsns();
            if short_by > u64::from(map.free()) * u64::from(cluster) {
                return Err(FsError::DiskFull);
            }
            let wanted = (short_by as u32).max(least).div_ceil(cluster).min(longest);
            let end = file.segments.last().map_or(file.lsn + 1, |last| last.end);
            let run = self.find_run(map, end, wanted).ok_or(FsError::DiskFull)?;
            self.add_run(file, &run)?;
            map.mark_used(run);
        }
        Ok(())
    }

    /// Sets a file's contents, and stores its descriptor.
    pub fn fill(
        &self,
        disk: &mut Sectors<'_>,
        map: &mut Bitmap,
        file: &mut Descriptor,
        data: &[u8],
    ) -> Result<()> {
        // A new directory's descriptor is one of the sectors that it is given.
        let least = if file.is_directory() {
            DIRECTORY_GROWTH - 1
        } else {
            0
        };
        self.grow(map, file, data.len() as u64, least)?;
        file.head.size.set(data.len() as u32);
        disk.write_all(self.data_sectors(file)?, data)?;
        self.store(disk, file)
    }

    /// Frees a file's descriptor and segments.
    pub fn release(&self, map: &mut Bitmap, file: &Descriptor) {
        // A damaged descriptor must not free bits past the volume's end, or its own sectors.
        for lsns in file.segments.iter().chain([&single(file.lsn)]) {
            let clusters = self.clusters(lsns);
            map.mark_free(clusters.start..clusters.end.min(map.units));
        }
        for own in [single(0), self.map_lsns(), single(self.lsn0.root)] {
            map.mark_used(self.clusters(&own));
        }
    }
}
