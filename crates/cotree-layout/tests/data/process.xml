<?xml version="1.0" encoding="UTF-8"?>
<Stackup>
  <Materials>
    <Material Name="Metal" Type="Conductor" Conductivity="3e7"/>
    <Material Name="Plug" Type="Conductor" Conductivity="2e6"/>
    <Material Name="Oxide" Type="Dielectric" Permittivity="4" DielectricLossTangent="0.001"/>
    <Material Name="Silicon" Type="Semiconductor" Permittivity="11.9" Conductivity="2"/>
    <Material Name="AIR" Type="Dielectric" Permittivity="1"/>
  </Materials>
  <ELayers LengthUnit="um">
    <Dielectrics>
      <Dielectric Name="Above" Material="AIR" Thickness="100"/>
      <Dielectric Name="Oxide" Material="Oxide" Thickness="10"/>
      <Dielectric Name="Wafer" Material="Silicon" Thickness="200"/>
    </Dielectrics>
    <Layers>
      <Substrate Offset="200"/>
      <Layer Name="M1" Type="conductor" Zmin="2" Zmax="3" Material="Metal" Layer="1"/>
      <Layer Name="V1" Type="via" Zmin="3" Zmax="5" Material="Plug" Layer="2"/>
      <Layer Name="M2" Type="conductor" Zmin="5" Zmax="8" Material="Metal" Layer="3"/>
    </Layers>
  </ELayers>
</Stackup>
