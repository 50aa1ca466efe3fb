//! What the host does to the core's registers and to its static table.

use skewbit_hdl::system::memory::map::{self, Register};
use skewbit_model::skew::Table;

use super::World;
use crate::sample::Signal;
use crate::system::Flow;
use crate::system::channel::rule;

impl World<'_> {
    /// Writes some bytes of a word, and returns the response.
    pub fn write_at(&mut self, offset: usize, data: u32, strobes: u8) -> Flow<u32> {
        self.processor.start_write(offset, data, strobes);
        self.until("an answer to a write", |world| world.processor.is_idle())?;
        Ok(self.processor.answer.0)
    }

    pub fn write(&mut self, register: Register, data: u32) -> Flow {
        let response = self.write_at(register.offset, data, 0xf)?;
        Ok(rule(response == 0, "OKAY", || format!("{response} for {}", register.name))?)
    }

    pub fn read(&mut self, register: Register) -> Flow<u32> {
        self.processor.start_read(register.offset);
        self.until("an answer to a read", |world| world.processor.is_idle())?;
        let (response, data) = self.processor.answer;
        rule(response == 0, "OKAY", || format!("{response} for {}", register.name))?;
        Ok(data)
    }

    /// Gives the core a static table, unless it has that one: a table is kept.
    pub fn load(&mut self, table: &Option<Table>) -> Flow {
        let changed = table.iter().filter(|_| self.table != *table);
        for (index, entry) in changed.flat_map(|table| table.entries().iter().enumerate()).collect::<Vec<_>>()
        {
            match map::table_offset(self.design.table_address_bits())
                .filter(|_| self.design.wrappers().has_registers())
            {
                Some(window) => {
                    for engine in 0..self.design.wrappers().engines as usize {
                        self.write_at(2 * window * engine + window + 4 * index, entry.to_bits().into(), 0xf)?;
                    }
                }
                None => {
                    self.sample[Signal::TableAddress] = index as u128;
                    self.sample[Signal::TableData] = entry.to_bits().into();
                    self.sample[Signal::TableWrite] = 1;
                    self.tick(1)?;
                    self.sample[Signal::TableWrite] = 0;
                }
            }
        }
        self.table.clone_from(table);
        Ok(())
    }
}
