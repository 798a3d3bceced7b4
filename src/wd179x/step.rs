//! The places in the chip's program at which something is tested or changed.

/// Calls `$make!` with each step and the method of the engine that does it.
///
/// States store a step by its place in this list, so a new one goes at the end.
macro_rules! steps {
    ($make:ident) => {
        $make! {
            // start.rs
            Idle idle,
            ShowType1 show_type1,
            Accept accept,
            TestType test_type,
            TestReady test_ready,
            LoadHead load_head,
            TestSettle test_settle,
            Settled settled,
            Prepare prepare,
            TestVerifying test_verifying,
            TestWriting test_writing,
            TestWriteTrack test_write_track,
            TestSectorProtect test_sector_protect,
            TestTrackProtect test_track_protect,
            // finish.rs
            FlagProtect flag_protect,
            FlagNotFound flag_not_found,
            FlagLostData flag_lost_data,
            FlagFault flag_fault,
            Finish finish,
            // seek.rs
            SetHeadLoad set_head_load,
            TestStepInOrOut test_step_in_or_out,
            SetDirection set_direction,
            TestStepCommand test_step_command,
            TestRestore test_restore,
            ClearTarget clear_target,
            TakeTarget take_target,
            CompareTarget compare_target,
            TestUpdate test_update,
            Updated updated,
            TestTrack0 test_track0,
            ClearTrack clear_track,
            Pulse pulse,
            TestRate1 test_rate1,
            TestFastRate0 test_fast_rate0,
            TestSlowRate0 test_slow_rate0,
            TestSteppedInOrOut test_stepped_in_or_out,
            TestStepped test_stepped,
            TestVerify test_verify,
            LoadHeadToVerify load_head_to_verify,
            // search.rs
            Search search,
            TakeMark take_mark,
            StrayId stray_id,
            CompareTrack compare_track,
            CompareSector compare_sector,
            TestSideFlag test_side_flag,
            CompareSide compare_side,
            CheckId check_id,
            ClearIdFlash clear_id_flash,
            TestVerified test_verified,
            TestWriteSector test_write_sector,
            TestMultiple test_multiple,
            ClearLastFlash clear_last_flash,
            NextSector next_sector,
            SectorChanged sector_changed,
            ReadOn read_on,
            CountAgain count_again,
            // read_sector.rs
            ReadByte read_byte,
            EndRead end_read,
            CheckData check_data,
            // read_address.rs
            AddressByte address_byte,
            CheckAddress check_address,
            ClearAddressFlash clear_address_flash,
            // write_sector.rs
            RequestFirstByte request_first_byte,
            TestFirstByte test_first_byte,
            CountSyncs count_syncs,
            OpenSector open_sector,
            WriteZeros write_zeros,
            WriteSync write_sync,
            WriteByte write_byte,
            WriteCrcLow write_crc_low,
            WriteTrailer write_trailer,
            EndWrite end_write,
            // read_track.rs
            IndexToRead index_to_read,
            FrameTrack frame_track,
            ReadTrackByte read_track_byte,
            EndReadTrack end_read_track,
            // write_track.rs
            RequestTrackByte request_track_byte,
            TestTrackByte test_track_byte,
            TestTrackByteAgain test_track_byte_again,
            IndexToWrite index_to_write,
            OpenTrack open_track,
            WriteTrackByte write_track_byte,
            WriteTrackCrcLow write_track_crc_low,
            WriteAfterCrc write_after_crc,
            EndWriteTrack end_write_track,
        }
    };
}

pub(super) use steps;

macro_rules! declare {
    ($($step:ident $method:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Step {
            $($step,)*
        }

        impl Step {
            pub const ALL: &[Self] = &[$(Self::$step,)*];
        }
    };
}

steps!(declare);
