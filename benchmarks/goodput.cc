// Saturated downlink goodput of one 802.11ax station, in ns-3 3.37. See goodput.py.
// Reads the width in MHz, the MCS, the guard interval in ns, the payload in bytes, the window and
// the number of spatial streams. Prints the Mbit/s.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/traffic-control-module.h"
#include "ns3/wifi-module.h"

#include <iostream>

using namespace ns3;

const double START_S = 1.0;  // the station has associated by then
const double FILLING_S = 0.1;
const double DURATION_S = 0.5;
const double OVERLOAD = 1.1;
const int PORT = 9;

int main()
{
    int width_mhz, mcs, guard_ns, payload_bytes, window, streams;
    std::cin >> width_mhz >> mcs >> guard_ns >> payload_bytes >> window >> streams;
    Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("1000p"));
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Seconds(10)));
    Config::SetDefault("ns3::WifiMac::BE_MaxAmpduSize", UintegerValue(6500631));
    Config::SetDefault("ns3::WifiRemoteStationManager::RtsCtsThreshold", UintegerValue(4692480));

    NodeContainer nodes(2);  // the AP, and the station
    MobilityHelper places;   // half a metre apart, so that no scheme has errors
    places.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(0.5));
    places.InstallAll();
    InternetStackHelper().InstallAll();
    YansWifiPhyHelper radio;
    radio.SetChannel(YansWifiChannelHelper::Default().Create());
    radio.Set("ChannelSettings",
              StringValue("{0, " + std::to_string(width_mhz) + ", BAND_5GHZ, 0}"));
    for (auto key : {"Antennas", "MaxSupportedTxSpatialStreams", "MaxSupportedRxSpatialStreams"})
    {
        radio.Set(key, UintegerValue(streams));
    }
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211ax);
    wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(guard_ns)),
                         "MpduBufferSize", UintegerValue(window));
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "ControlMode", StringValue("OfdmRate24Mbps"),
                                 "DataMode", StringValue("HeMcs" + std::to_string(mcs)));
    WifiMacHelper mac;
    mac.SetType("ns3::ApWifiMac");
    NetDeviceContainer devices = wifi.Install(radio, mac, nodes.Get(0));
    mac.SetType("ns3::StaWifiMac");
    devices.Add(wifi.Install(radio, mac, nodes.Get(1)));
    auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    TrafficControlHelper().Uninstall(devices);
    NeighborCacheHelper().PopulateNeighborCache();

    UdpServerHelper receiver(PORT);
    receiver.Install(nodes.Get(1));
    double offered_bps = OVERLOAD * HePhy::GetDataRate(mcs, width_mhz, guard_ns, streams);
    UdpClientHelper sender(addresses.GetAddress(1), PORT);
    sender.SetAttribute("MaxPackets", UintegerValue(UINT32_MAX));
    sender.SetAttribute("PacketSize", UintegerValue(payload_bytes));
    sender.SetAttribute("Interval", TimeValue(Seconds(8 * payload_bytes / offered_bps)));
    sender.Install(nodes.Get(0)).Start(Seconds(START_S));

    Simulator::Stop(Seconds(START_S + FILLING_S));
    Simulator::Run();
    uint64_t earlier = receiver.GetServer()->GetReceived();
    Simulator::Stop(Seconds(DURATION_S));
    Simulator::Run();
    uint64_t packets = receiver.GetServer()->GetReceived() - earlier;
    std::cout << packets * payload_bytes * 8 / DURATION_S / 1e6 << "\n";
    Simulator::Destroy();
}
